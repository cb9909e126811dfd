/** Numbers beyond the lanes' range, in kernels: mantissas, with an exponent of two beside them. */
import { norm, plus, times } from '../../formula/complex-algebra.js';
import type { Builder } from '../../kernel/language/builder.js';
import { exponentOf, log, powerOfTwo } from '../../kernel/language/elementary.js';
import { PRECISIONS } from '../../kernel/language/program.js';
import { Vec } from '../../kernel/language/values.js';
import { extentOf, type Point } from '../../kernel/orbit.js';

/** The exponent of zero, below that of any other number. */
export const ZERO_EXPONENT = -1e9;

/**
 * Caps on exponents that leave headroom: for a number that need only be large, for one that need only be
 * faint, and for a unit's inverse.
 */
const HEADROOM = {
  double: { large: 500, faint: 980, inverse: 1023 },
  single: { large: 50, faint: 110, inverse: 100 },
};

export const cappedAt = (exponent: Vec, kind: keyof typeof HEADROOM.double): Vec =>
  exponent.min(HEADROOM[exponent.recorder.target.precision][kind]);

/** 2^n, or 0 where that underflows. n must not exceed the lanes' largest exponent. */
export const scaleBy = (n: Vec): Vec =>
  powerOfTwo(n.max(-PRECISIONS[n.recorder.target.precision].bias));

/** Complex numbers that share an exponent: a point, its derivatives, or the columns of a linear map. */
export interface Scaled {
  readonly points: readonly Point[];
  readonly exponent: Vec;
}

const allTimes = (points: readonly Point[], factor: Vec): Point[] =>
  points.map((point) => times(point, factor));

/** The same numbers, as multiples of 2^exponent. */
export function inUnitsOf(exponent: Vec, value: Scaled): Point[] {
  return allTimes(value.points, scaleBy(value.exponent.sub(exponent)));
}

/** The same numbers, normalized so that the largest mantissa is from 1 to 2. */
export function normalized({ points, exponent }: Scaled): Scaled {
  const largest = extentOf(points);
  const shift = exponentOf(largest);
  return {
    points: allTimes(points, scaleBy(shift.neg())),
    exponent: largest.above(0).select(exponent.add(shift), ZERO_EXPONENT),
  };
}

export const scaled = (point: Point): Scaled =>
  normalized({ points: [point], exponent: Vec.of(point.re.recorder, 0) });

export function sum(a: Scaled, b: Scaled): Scaled {
  const exponent = a.exponent.max(b.exponent);
  const others = inUnitsOf(exponent, b);
  const points = inUnitsOf(exponent, a).map((point, n) => plus(point, others[n]!));
  return normalized({ points, exponent });
}

/** Applies a linear map, which is held as the images of 1 and of i. A holomorphic map needs only the first. */
export function mapped({ points: [ofOne, ofI], exponent }: Scaled, value: Scaled): Scaled {
  const [a, b] = [ofOne!, ofI ?? { re: ofOne!.im.neg(), im: ofOne!.re }];
  return {
    points: value.points.map(({ re, im }) => ({
      re: a.re.mul(re).add(b.re.mul(im)),
      im: a.im.mul(re).add(b.im.mul(im)),
    })),
    exponent: exponent.add(value.exponent),
  };
}

export const log2 = (x: Vec): Vec => x.above(0).select(log(x).mul(Math.LOG2E), ZERO_EXPONENT);

/** log₂ of a close upper bound on a linear map's operator norm. */
export function logSize({ points, exponent }: Scaled): Vec {
  return log2(points.map(norm).reduce((a, b) => a.add(b)))
    .mul(0.5)
    .add(exponent);
}

export function zeroLike(k: Builder, { points }: Scaled): Scaled {
  return {
    points: points.map(() => ({ re: k.vec(0), im: k.vec(0) })),
    exponent: k.vec(ZERO_EXPONENT),
  };
}
