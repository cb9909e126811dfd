/** Maps that are too long to compile, though each formula in them is short enough. */
import { MAX_FORMULA_NODES, MAX_WEIGHT } from '../../formula/parse.js';
import { children, type Formula } from '../../formula/tree.js';
import { weightOfPhases } from '../../formula/weight.js';
import type { Report } from '../messages/mistakes.js';
import type { PlacedTracks } from '../tracks.js';
import { formulaOf, takesFunction } from '../values/map.js';

const nodesIn = (node: Formula): number =>
  children(node).reduce((sum, child) => sum + nodesIn(child), 1);

const isTooLong = (formula: Formula): boolean =>
  nodesIn(formula) > MAX_FORMULA_NODES || weightOfPhases(formula) > MAX_WEIGHT;

/** A step holds all of a hybrid's maps, or a function and its derivative. */
export function checkMapLengths(tracks: PlacedTracks, report: Report): void {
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

