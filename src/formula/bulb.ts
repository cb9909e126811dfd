/** The centers of the bulbs on the main cardioid of z² + c. */
import { recent } from '../cache/recent.js';
import type { Complex, ExactComplex } from '../numeric/complex.js';
import { withoutExponent } from '../numeric/exact.js';
import type { Fraction } from '../numeric/fraction.js';
import { multiply, norm, plus } from './complex-algebra.js';
import { fixedComplex, widely, withBits, type FixedComplex } from './fixed-point.js';

/** The largest q of a bulb p/q. */
export const MOST_BULB_PERIOD = 1000;
/** A bulb is about 1/q³ across, so this many bits resolve the smallest. */
const FIRST_BITS = 96;
const MOST_FIRST_ROUNDS = 64;
const SPARE_BITS = 64;

/**
 * The bulb p/q meets the cardioid where the fixed point's multiplier is μ = e^(2πi·p/q), at c = μ/2 − μ²/4.
 * It is nearly a disk, whose center lies where |μ| is 1 + 1/q².
 */
function guessFor({ numerator, denominator }: Fraction): Complex {
  const angle = (2 * Math.PI * numerator) / denominator;
  const size = 1 + 1 / denominator ** 2;
  return {
    re: (size * Math.cos(angle)) / 2 - (size ** 2 * Math.cos(2 * angle)) / 4,
    im: (size * Math.sin(angle)) / 2 - (size ** 2 * Math.sin(2 * angle)) / 4,
  };
}

/** Newton's step toward a c at which the orbit of 0 returns to 0 after `period` steps. */
function stepFrom(c: FixedComplex, period: number): FixedComplex {
  let z = c;
  let slope = fixedComplex({ re: 1, im: 0 }, c.re.bits);
  for (let n = 1; n < period; n++) {
    const product = multiply(z, slope);
    slope = { re: product.re.twice().add(1), im: product.im.twice() };
    z = plus(multiply(z, z), c);
  }
  const { re, im } = multiply(z, { re: slope.re, im: slope.im.neg() });
  const divisor = norm(slope).neg();
  return { re: re.div(divisor), im: im.div(divisor) };
}

function centerOf(angle: Fraction, digits: number): ExactComplex {
  const period = angle.denominator;
  if (period <= 2) return { re: String(1 - period), im: '0' };
  let c = fixedComplex(guessFor(angle), BigInt(FIRST_BITS));
  for (let round = 0; round < MOST_FIRST_ROUNDS; round++) {
    const step = stepFrom(c, period);
    c = plus(c, step);
    if (widely(step).log2 < -0.75 * FIRST_BITS) break;
  }
  // Each round nearly doubles the bits that are right.
  const wanted = Math.ceil(digits * Math.log2(10)) + SPARE_BITS;
  for (let bits = FIRST_BITS; bits < wanted;) {
    bits = Math.min(wanted, 2 * bits - SPARE_BITS);
    c = withBits(c, BigInt(bits));
    c = plus(c, stepFrom(c, period));
  }
  return {
    re: withoutExponent(c.re.toDecimal(digits)),
    im: withoutExponent(c.im.toDecimal(digits)),
  };
}

const centers = recent<ExactComplex>(256);

/** The center of the bulb at an angle p/q, to `digits` decimal places. 0/1 is the cardioid itself. */
export const bulbCenter = (angle: Fraction, digits: number): ExactComplex =>
  centers([angle.numerator, angle.denominator, digits].join(), () => centerOf(angle, digits));
