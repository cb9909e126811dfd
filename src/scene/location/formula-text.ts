import { FormulaError } from '../../formula/parse.js';
import { mapFrom } from '../../keys/map.js';
import { Mistake } from '../../messages/mistakes.js';
import type { ExactComplex } from '../../numeric/complex.js';

/**
 * Every digit of a double. Where a program keeps 0.1 in binary, its fractal is that of
 * 0.1000000000000000055…, and a deep zoom shows the difference.
 */
export function everyDigit(value: number): string {
  let whole = Math.abs(value);
  let places = 0;
  for (; !Number.isInteger(whole); places++) whole *= 2;
  // n / 2^p is n·5^p / 10^p.
  const digits = String(BigInt(whole) * 5n ** BigInt(places)).padStart(places + 1, '0');
  const text = places === 0 ? digits : `${digits.slice(0, -places)}.${digits.slice(-places)}`;
  return value < 0 ? `-${text}` : text;
}

export const exactly = (re: number, im: number): ExactComplex => ({
  re: everyDigit(re),
  im: everyDigit(im),
});

/** Returns `formula`, or throws a `Mistake` if our parser refuses it as invalid or too large. */
export function checked(formula: string): string {
  try {
    mapFrom(formula);
    return formula;
  } catch (error) {
    if (!(error instanceof FormulaError)) throw error;
    throw new Mistake(`this formula cannot be drawn here: ${error.message}.`);
  }
}
