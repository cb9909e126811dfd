/** What is wrong with a map only beside other keys. */
import { hasTooManyNodes, MAX_WEIGHT } from '../../formula/parse.js';
import { mentions, PREV, type Formula } from '../../formula/tree.js';
import { weightOfPhases } from '../../formula/weight.js';
import { paintsInside } from '../../kernel/measures/coloring.js';
import type { Report } from '../messages/mistakes.js';
import { coloringsIn, type PlacedLayer, type PlacedTracks } from '../tracks.js';
import { formulaOf, takesFunction } from '../values/map.js';

const isTooLong = (formula: Formula): boolean =>
  hasTooManyNodes(formula) || weightOfPhases(formula) > MAX_WEIGHT;

/** A step holds all of a hybrid's maps, or a function and its derivative. */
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
  // With prev, a cycle lies in two complex dimensions, and is not sought there.
  const ofCycles = coloringsIn(tracks, layers).find(({ value }) => paintsInside(value));
  if (ofCycles?.place && tracks.map.some(({ value }) => mentions(value.formula, PREV))) {
    const cause = 'a map with prev, such as phoenix, has no period or multiplier here.';
    report.add(ofCycles.place, `${cause} Use another measure, and color.inside for the inside.`);
  }
}
