// Decimal text such as `-1.25e-700` holds any number of digits at any exponent. What needs no
// arithmetic is here, apart from exact.ts, so that reading a scene does not load decimal.js.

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
  return `${10 ** (exponent - whole)}e${whole}`;
}
