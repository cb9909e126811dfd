/** What is wrong with a map only beside other keys. */
import { MAX_FORMULA_NODES, MAX_WEIGHT } from '../../formula/parse.js';
import { children, type Formula } from '../../formula/tree.js';
import { weightOfPhases } from '../../formula/weight.js';
import { indexHeldAt } from '../held.js';
import type { Report } from '../messages/mistakes.js';
import { MODES } from '../modes/modes.js';
import type { PlacedTracks } from '../tracks.js';
import { formulaOf, takesFunction } from '../values/map.js';

const nodesIn = (node: Formula): number =>
  children(node).reduce((sum, child) => sum + nodesIn(child), 1);

const isTooLong = (formula: Formula): boolean =>
  nodesIn(formula) > MAX_FORMULA_NODES || weightOfPhases(formula) > MAX_WEIGHT;

/** A step holds all of a hybrid's maps, or a function and its derivative. */
function checkLengths(tracks: PlacedTracks, report: Report): void {
  const most = `more work than ${MAX_WEIGHT} multiplications`;
  const long = tracks.map.find(({ value }) => isTooLong(value.formula));
  if (long?.place)
    return report.add(long.place, `this map is ${most}. Use fewer or shorter formulas.`);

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

function checkEndings({ mode, converge, map }: PlacedTracks, report: Report): void {
  for (const { seconds } of [...mode, ...converge]) {
    const [drawn, ending] = [
      mode[indexHeldAt(mode, seconds)]!,
      converge[indexHeldAt(converge, seconds)]!,
    ];
    if (ending.value === null || MODES[drawn.value].kind === 'escape') continue;
    const place = ending.place ?? map[indexHeldAt(map, seconds)]!.place;
    const cause = `mode ${drawn.value} cannot end orbits by converge${ending.place ? '' : ', which this map turns on'}.`;
    const cure =
      'Use mode escape, or set "converge: false": orbits that converge then count as bounded.';
    if (place) return report.add(place, `${cause} ${cure}`);
  }
}

export function checkMaps(tracks: PlacedTracks, report: Report): void {
  checkLengths(tracks, report);
  checkEndings(tracks, report);
}
