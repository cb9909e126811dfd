/** Arithmetic on decimal text, which keeps every digit that matters. */
import { Decimal } from 'decimal.js';
import { log10Of } from './decimal-text.js';
import { wide, type Wide } from './wide.js';

/** For sums, which are never rounded and cost only the digits that they hold. */
const Unrounded = Decimal.clone({ precision: 1e9 });
/** For lengths, which need range but little more precision than a double. */
const Rounded = Decimal.clone({ precision: 24 });

export const isZero = (decimal: string): boolean => new Rounded(decimal).isZero();

/** to − from, to 24 digits however many cancel. */
export function difference(from: string, to: string): string {
  return new Rounded(to).minus(from).toString();
}

/** The point `share` of the way from `from` to `to`, keeping every digit of `from`. */
export function toward(from: string, to: string, share: string | number): string {
  const step = new Rounded(to).minus(from).times(share);
  return step.isZero() ? from : new Unrounded(from).plus(step).toString();
}

/** As `toward`, but measured from the nearer end, so that both ends are exact. */
export function between(from: string, to: string, share: number): string {
  return share <= 0.5 ? toward(from, to, share) : toward(to, from, 1 - share);
}

/** from + step, rounded to `places` decimal places. */
export function roundedSum(from: string, step: string, places: number): string {
  return new Unrounded(step).plus(from).toDecimalPlaces(places).toFixed();
}

/** The multiples of `spacing` on either side of a number, and its share of the way between them. */
export function cellAround(
  decimal: string,
  spacing: string,
): { from: string; to: string; share: number } {
  const from = new Unrounded(decimal).toNearest(spacing, Decimal.ROUND_FLOOR);
  const share = new Rounded(decimal).minus(from).div(spacing).toNumber();
  return { from: from.toFixed(), to: from.plus(spacing).toFixed(), share };
}

/** Rounded to `digits` significant digits. */
export function significant(decimal: string, digits: number): string {
  const value = new Rounded(decimal).toSignificantDigits(digits);
  return (value.e < 6 ? value.toString() : value.toExponential()).replace('e+', 'e');
}

/** Written with exactly `places` decimal places. */
export const fixed = (decimal: string, places: number): string =>
  new Unrounded(decimal).toFixed(places);

export function wideOf(decimal: string): Wide {
  const octaves = Math.round(log10Of(decimal) * Math.log2(10));
  if (Math.abs(octaves) < 1000 || octaves === -Infinity) return wide(Number(decimal));
  return wide(new Rounded(decimal).div(Rounded.pow(2, octaves)).toNumber(), octaves);
}

/** Decimal text with 15 digits, so that a number typed with at most 15 digits comes back unchanged. */
export function decimalOf({ mantissa, exponent }: Wide): string {
  return significant(Rounded.pow(2, exponent).times(mantissa).toString(), 15);
}

export const withoutExponent = (decimal: string): string => new Unrounded(decimal).toFixed();
