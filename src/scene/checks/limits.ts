/** Limits that a value passes only in combination with other keys. */
import { hasTooManyNodes, MAX_WEIGHT } from '../../formula/parse.js';
import { mentions, PREV, type Formula } from '../../formula/tree.js';
import { weightOfPhases } from '../../formula/weight.js';
import { paintsInside } from '../../kernel/measures/coloring.js';
import type { Size } from '../../numeric/size.js';
import type { PlacedDrives } from '../drives.js';
import { LIMITS } from '../limits.js';
import type { Place, Report } from '../messages/mistakes.js';
import { grouped } from '../messages/wording.js';
import { MODES } from '../modes/modes.js';
import { coloringsIn, type BuiltTracks, type PlacedLayer, type PlacedTracks } from '../tracks.js';
import { formulaOf, takesFunction } from '../values/map.js';

/** Reports the values that need more memory than a thread has, at this size. */
export function checkFrameSize(
  { picture: tracks, captions }: BuiltTracks,
  drives: PlacedDrives,
  size: Size,
  report: Report,
): void {
  const pixels = size.width * size.height;
  const placeOf = (key: 'motion-blur' | 'color.glow'): Place | undefined =>
    (drives.get(key) ?? tracks[key].find(({ value }) => value > 0))?.place;
  const said = Object.values(captions).flatMap(({ say = [] }) => say);
  const effects = [
    ['motion blur', 'motion-blur', placeOf('motion-blur')],
    ['glow', 'color.glow', placeOf('color.glow')],
    ['a caption', 'text', said.find(({ place }) => place)?.place],
  ] as const;
  for (const [effect, key, place] of effects) {
    if (!place || pixels <= LIMITS.blurredPixels) continue;
    const most = `a frame with ${effect} has at most ${grouped(LIMITS.blurredPixels)} pixels.`;
    report.add(place, `${most} Remove ${key}, or lower the size.`);
  }
  const dense = tracks.mode.find(({ value }) => pixels * MODES[value].planes > LIMITS.densitySums);
  if (dense?.place) {
    const most = grouped(Math.floor(LIMITS.densitySums / MODES[dense.value].planes));
    report.add(dense.place, `a ${dense.value} frame has at most ${most} pixels. Lower the size.`);
  }
}

const isTooLong = (formula: Formula): boolean =>
  hasTooManyNodes(formula) || weightOfPhases(formula) > MAX_WEIGHT;

/**
 * Reports maps that are too long for a kernel. One step's code includes all of a hybrid's maps, or a function
 * and its derivative.
 */
function checkLengths(tracks: PlacedTracks, report: Report): void {
  const most = `more work than ${MAX_WEIGHT} multiplications`;
  const long = tracks.map.find(({ value }) => isTooLong(value.formula));
  if (long?.place) report.fail(long.place, `this map is ${most}. Use fewer or shorter formulas.`);

  const finder = tracks.map.find(({ value }) => takesFunction(value));
  const f =
    finder && tracks.function.find(({ value }) => isTooLong(formulaOf(finder.value, value)));
  if (f?.place) report.add(f.place, `with its derivative, this function is ${most}. Shorten it.`);

  const blended = tracks.map.find(({ value, ease }, n) => {
    const left = tracks.map[n - 1]?.value.formula;
    if (!left || ease === 'hold') return false;
    return weightOfPhases({ kind: '+', left, right: value.formula }) > 2 * MAX_WEIGHT + 1;
  });
  if (blended?.place) {
    const cure = 'Give them the same number of steps, or use "ease: hold".';
    report.add(blended.place, `this map and the one before are too long to blend. ${cure}`);
  }
}

export function checkMaps(
  tracks: PlacedTracks,
  layers: Readonly<Record<string, PlacedLayer>>,
  report: Report,
): void {
  checkLengths(tracks, report);
  // With prev, a cycle lies in two complex dimensions, and the kernels do not search for such cycles.
  const ofCycles = coloringsIn(tracks, layers).find(({ value }) => paintsInside(value));
  if (ofCycles?.place && tracks.map.some(({ value }) => mentions(value.formula, PREV))) {
    const cause = 'a map with prev, such as phoenix, has no period or multiplier here.';
    report.add(ofCycles.place, `${cause} Use another measure, and color.inside for the inside.`);
  }
}
