/** Limits that a value passes only in combination with other keys. */
import { hasTooManyNodes, MAX_WEIGHT } from '../../formula/parse.js';
import type { Formula } from '../../formula/tree.js';
import { weightOfPhases } from '../../formula/weight.js';
import { formulaOf, takesFunction } from '../../keys/map.js';
import type { Report } from '../../messages/mistakes.js';
import { KINDS } from '../keys/keys.js';
import type { PlacedScene, PlacedTracks } from '../tracks.js';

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

export function checkLimits(scene: PlacedScene, report: Report): void {
  for (const kind of Object.values(KINDS)) kind.check(scene, report);
  checkLengths(scene.tracks, report);
}
