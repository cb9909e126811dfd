/** Finds the fraction that a double stands for. */

export interface Fraction {
  readonly numerator: number;
  readonly denominator: number;
}

/**
 * The first convergent of the continued fraction that lies within `tolerance` of `value`, or else the last
 * whose terms are at most `most`. `value` is not negative.
 */
export function fractionNear(value: number, most: number, tolerance = 0): Fraction {
  let earlier = { numerator: 1, denominator: 0 };
  let latest = { numerator: Math.floor(value), denominator: 1 };
  for (let rest = value; Math.abs(latest.numerator / latest.denominator - value) > tolerance;) {
    rest = 1 / (rest % 1);
    const term = Math.floor(rest);
    const numerator = term * latest.numerator + earlier.numerator;
    const denominator = term * latest.denominator + earlier.denominator;
    if (!(Math.max(numerator, denominator) <= most)) break;
    earlier = latest;
    latest = { numerator, denominator };
  }
  return latest;
}

/** The rounding error of a quotient from 0 to 1, with room to spare. */
const ROUNDING = 2 ** -51;

/** An angle in turns as a fraction from 0 up to 1, if it is one with a denominator of at most `most`. */
export function fractionOfTurn(turns: number, most: number): Fraction | undefined {
  const share = turns - Math.floor(turns);
  const tolerance = ROUNDING * Math.max(1, Math.abs(turns));
  const { numerator, denominator } = fractionNear(share, most, tolerance);
  if (!(Math.abs(numerator / denominator - share) <= tolerance)) return undefined;
  return { numerator: numerator % denominator, denominator };
}
