import { pow } from './pow.js';

// Decimal text such as `-1.25e-700` holds any number of digits at any exponent. The functions that need no
// arithmetic are here and not in exact.ts, so that reading a scene does not load decimal.js.

/** log10 of the magnitude, in double precision; -Infinity for zero. */
export function log10Of(decimal: string): number {
  const [mantissa = '', exponent = '0'] = decimal.replace(/^-/, '').split('e');
  const [whole = '', fraction = ''] = mantissa.split('.');
  const digits = whole + fraction;
  const first = digits.search(/[1-9]/);
  if (first < 0) return -Infinity;
  const leading = Number(`${digits.charAt(first)}.${digits.slice(first + 1, first + 20)}`);
  return Math.log10(leading) + (whole.length - first - 1 + Number(exponent));
}

/** 10^exponent, to double precision. */
export function powerOfTen(exponent: number): string {
  const whole = Math.floor(exponent);
  return `${pow(10, exponent - whole)}e${whole}`;
}

/** The digits from the first nonzero one to the last, so that 1.50 and 15e-1 give the same text. */
function significantDigits(decimal: string): string {
  const digits = decimal.split('e')[0]!.replace(/\D/g, '');
  let end = digits.length;
  while (digits[end - 1] === '0') end--;
  return digits.slice(digits.search(/[1-9]|$/), end);
}

export const isSameNumber = (a: string, b: string): boolean =>
  a === b ||
  (Number(a) === Number(b) &&
    log10Of(a) === log10Of(b) &&
    significantDigits(a) === significantDigits(b));
