import { FormulaError } from '../../formula/parse.js';
import { Mistake } from '../messages/mistakes.js';
import { mapFrom } from '../values/map.js';

/** Throws a `Mistake` if it is no formula of ours, or too large for one. */
export function checked(formula: string): string {
  try {
    mapFrom(formula);
    return formula;
  } catch (error) {
    if (!(error instanceof FormulaError)) throw error;
    throw new Mistake(`this formula cannot be drawn here: ${error.message}.`);
  }
}
