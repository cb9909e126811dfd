/**
 * exp, log, sine, cosine and arc tangent over vectors, from additions and multiplications alone,
 * so that every CPU back end gives the same bits. Each reduces its argument to a short interval
 * and sums a Taylor series until the terms fall below the lanes' last bit.
 */
import type { RealFunctions } from '../../formula/complex-algebra.js';
import { pow } from '../../numeric/pow.js';
import type { Builder } from './builder.js';
import { PRECISIONS, roundingShift } from './program.js';
import { Vec, type Operand } from './values.js';

// Cody–Waite reduction: ln 2 is split so that a whole multiple of the first part is exact.
const LN2 = [0.693145751953125, 1.4286068203094173e-6] as const;

/** For each precision: π/2 split likewise, the range of exp, and the lengths of the series. */
const FITS = {
  double: {
    halfPi: [1.5707963109016418, 1.5893254712295857e-8, 6.123233995736766e-17],
    exponents: [-709, 710],
    terms: { exp: 14, log: 11, sin: 8, cos: 9, atan: 12 },
  },
  single: {
    halfPi: [1.5703125, 4.837512969970703e-4, 7.549789954891882e-8],
    exponents: [-88, 89],
    terms: { exp: 8, log: 4, sin: 5, cos: 5, atan: 4 },
  },
} as const;

const fitOf = (x: Vec): (typeof FITS)[keyof typeof FITS] => FITS[x.recorder.target.precision];
const formatOf = (x: Vec): { mantissaBits: number; bias: number } =>
  PRECISIONS[x.recorder.target.precision];
const smallestNormal = (x: Vec): number => pow(2, 1 - formatOf(x).bias);

const factorial = (n: number): number => (n < 2 ? 1 : n * factorial(n - 1));
const alternating = (n: number): number => (n % 2 === 0 ? 1 : -1);

/** Σ coefficient(n)·x^n for n below `terms`, as even and odd halves that run side by side. */
function series(x: Vec, terms: number, coefficient: (n: number) => number): Vec {
  const square = x.mul(x);
  const half = (n: number): Vec =>
    n + 2 < terms
      ? half(n + 2)
          .mul(square)
          .add(coefficient(n))
      : Vec.of(x.recorder, coefficient(n));
  return half(1).mul(x).add(half(0));
}

/** 2^n for whole n from −bias, which gives 0, to bias + 1, which gives infinity. */
export function powerOfTwo(n: Vec): Vec {
  return n.add(roundingShift(n.recorder.target.precision) + formatOf(n).bias).apply('toExponent');
}

/** The whole part of log₂ x, for positive x; −bias for 0. */
export function exponentOf(x: Vec): Vec {
  const { mantissaBits, bias } = formatOf(x);
  return x
    .apply('fromExponent')
    .apply('bitOr', pow(2, mantissaBits))
    .sub(pow(2, mantissaBits) + bias);
}

export function exp(x: Vec): Vec {
  if (x.recorder.target.device) return x.onDevice('exp');
  const { exponents, terms } = fitOf(x);
  const bounded = x.max(exponents[0]).min(exponents[1]);
  const n = bounded.mul(Math.LOG2E).round();
  const rest = bounded.sub(n.mul(LN2[0])).sub(n.mul(LN2[1]));
  return series(rest, terms.exp, (term) => 1 / factorial(term)).mul(powerOfTwo(n));
}

/** For positive, normal x. Infinity gives NaN. */
export function log(x: Vec): Vec {
  if (x.recorder.target.device) return x.max(smallestNormal(x)).onDevice('log').add(x.sub(x));
  // The largest subnormal number has every mantissa bit set, and no other.
  const mask = smallestNormal(x) * (1 - pow(2, -formatOf(x).mantissaBits));
  const mantissa = x.apply('bitAnd', mask).apply('bitOr', 1);
  const high = mantissa.above(Math.SQRT2).keep(1);
  // log m = 2·artanh((m − 1)/(m + 1)), about 1 or about 2, whichever is nearer.
  const pivot = high.add(1);
  const s = mantissa.sub(pivot).div(mantissa.add(pivot));
  const fraction = series(s.mul(s), fitOf(x).terms.log, (term) => 2 / (2 * term + 1)).mul(s);
  return exponentOf(x).add(high).mul(Math.LN2).add(fraction).add(x.sub(x));
}

/** x^exponent, for x that is not negative. */
export const raise = (x: Vec, exponent: Operand): Vec => exp(log(x.max(1e-30)).mul(exponent));

export function sinCos(x: Vec): readonly [Vec, Vec] {
  // A GPU's own sine and cosine promise only 11 bits.
  const { halfPi, terms } = fitOf(x);
  const quarters = x.mul(2 / Math.PI).round();
  // Range reduction loses every bit of a huge argument. Clamping keeps the results finite.
  const rest = halfPi
    .reduce<Vec>((angle, part) => angle.sub(quarters.mul(part)), x)
    .max(-1)
    .min(1);
  const square = rest.mul(rest);
  const sin = series(square, terms.sin, (term) => alternating(term) / factorial(2 * term + 1)).mul(
    rest,
  );
  const cos = series(square, terms.cos, (term) => alternating(term) / factorial(2 * term));
  // Turn by the quarter turns, q from −2 to 2, whose cosine is 1 − |q| and sine q·(2 − |q|).
  const q = quarters.sub(quarters.mul(0.25).round().mul(4)).max(-2).min(2);
  const turnCos = q.abs().neg().add(1);
  const turnSin = turnCos.add(1).mul(q);
  return [sin.mul(turnCos).add(cos.mul(turnSin)), cos.mul(turnCos).sub(sin.mul(turnSin))];
}

/** The angle of x + iy, in (−π, π]. */
export function atan2(y: Vec, x: Vec): Vec {
  const [across, up] = [x.abs(), y.abs()];
  const [small, large] = [across.min(up), across.max(up)];
  const octant = firstOctantAngle(
    small,
    large.max(x.recorder.target.device ? 1e-37 : smallestNormal(x)),
  );
  const quadrant = across.below(up, octant.neg().add(Math.PI / 2), octant);
  const half = x.below(0, quadrant.neg().add(Math.PI), quadrant);
  return y.below(0, half.neg(), half);
}

/** atan(small / large), measured from the nearest of 0, π/8 and π/4. */
function firstOctantAngle(small: Vec, large: Vec): Vec {
  const past = small.above(large.mul(0.198912367379658));
  const farPast = small.above(large.mul(0.668178637919299));
  const tangent = farPast.select(1, past.keep(0.41421356237309503));
  const t = small.sub(tangent.mul(large)).div(large.add(tangent.mul(small)));
  const terms = fitOf(t).terms.atan;
  const rest = series(t.mul(t), terms, (term) => alternating(term) / (2 * term + 1)).mul(t);
  return past
    .keep(Math.PI / 8)
    .add(farPast.keep(Math.PI / 8))
    .add(rest);
}

/** The largest number that kernels use: its logarithm is finite on every target. */
export function largest(k: Builder): number {
  return k.target.precision === 'single' ? 1e37 : 1e307;
}

export function vectorFunctions(k: Builder): RealFunctions<Vec> {
  return {
    constant: (value) => k.vec(value),
    sqrt: (x) => x.sqrt(),
    floor: (x) => x.floor(),
    exp,
    log,
    sinCos,
    atan2,
    tiny: 1 / largest(k),
  };
}
