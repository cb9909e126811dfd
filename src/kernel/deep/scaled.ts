/** Numbers beyond a double's range, in kernels: mantissas, with an exponent of two beside them. */
import type { Algebra } from '../../formula/algebra.js';
import { norm, polynomialAlgebra, type Pair, type Real } from '../../formula/complex-algebra.js';
import { exponentOf, log, powerOfTwo } from '../elementary.js';
import type { Builder } from '../language/builder.js';
import type { Layout } from '../language/bundles.js';
import { Vec } from '../language/values.js';
import { POINTS, type Point } from '../orbit.js';

/** The exponent of zero, below that of any other number. */
export const ZERO_EXPONENT = -1e9;

/** 2^n, and 0 where that is too small for a double. For n up to 1023. */
export const scaleBy = (n: Vec): Vec => powerOfTwo(n.max(-1023));

/** Complex numbers that share an exponent: a point, its rates, or the columns of a linear map. */
export interface Scaled {
  readonly points: readonly Point[];
  readonly exponent: Vec;
}

export const SCALED: Layout<Scaled> = {
  split: ({ points, exponent }) => [exponent, ...POINTS.split(points)],
  join: ([exponent, ...parts]) => ({ exponent: exponent!, points: POINTS.join(parts) }),
};

const times = (points: readonly Point[], factor: Vec): Point[] =>
  points.map(({ re, im }) => ({ re: re.mul(factor), im: im.mul(factor) }));

/** The same numbers, as multiples of 2^exponent. */
export function inUnitsOf(exponent: Vec, value: Scaled): Point[] {
  return times(value.points, scaleBy(value.exponent.sub(exponent)));
}

/** The same numbers, with the largest part from 1 to 2. */
export function normalized({ points, exponent }: Scaled): Scaled {
  const largest = POINTS.split(points)
    .map((part) => part.abs())
    .reduce((a, b) => a.max(b));
  const shift = exponentOf(largest);
  return {
    points: times(points, scaleBy(shift.neg())),
    exponent: largest.above(0).select(exponent.add(shift), ZERO_EXPONENT),
  };
}

export function sum(a: Scaled, b: Scaled): Scaled {
  const exponent = a.exponent.max(b.exponent);
  const others = inUnitsOf(exponent, b);
  const points = inUnitsOf(exponent, a).map(({ re, im }, n) => ({
    re: re.add(others[n]!.re),
    im: im.add(others[n]!.im),
  }));
  return normalized({ points, exponent });
}

/** A linear map is the images of 1 and of i. A holomorphic one needs only the first. */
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

/** log₂ of the most that a linear map stretches, or a little more. */
export function logSize({ points, exponent }: Scaled): Vec {
  return log2(points.map(norm).reduce((a, b) => a.add(b)))
    .mul(0.5)
    .add(exponent);
}

type Operand = WideVec | number;

/** A real number with an exponent of its own, for the few steps where the parts differ vastly. */
export class WideVec implements Real<WideVec> {
  constructor(
    readonly mantissa: Vec,
    readonly exponent: Vec,
  ) {}

  static of(value: Vec, exponent: Vec | number = 0): WideVec {
    const zero = Vec.of(value.recorder, 0);
    if (value.isZero) return new WideVec(zero, zero);
    const normal = normalized({ points: [{ re: value, im: zero }], exponent: zero.add(exponent) });
    return new WideVec(normal.points[0]!.re, normal.exponent);
  }

  get isZero(): boolean {
    return this.mantissa.isZero;
  }

  add(other: Operand): WideVec {
    const b = this.lift(other);
    if (this.isZero || b.isZero) return b.isZero ? this : b;
    const exponent = this.exponent.max(b.exponent);
    const part = (x: WideVec): Vec => x.mantissa.mul(scaleBy(x.exponent.sub(exponent)));
    return new WideVec(part(this).add(part(b)), exponent);
  }

  sub(other: Operand): WideVec {
    return this.add(this.lift(other).neg());
  }

  mul(other: Operand): WideVec {
    const b = this.lift(other);
    return new WideVec(this.mantissa.mul(b.mantissa), this.exponent.add(b.exponent));
  }

  div(other: Operand): WideVec {
    const b = this.lift(other);
    return new WideVec(this.mantissa.div(b.mantissa), this.exponent.sub(b.exponent));
  }

  twice(): WideVec {
    return this.mul(2);
  }

  neg(): WideVec {
    return new WideVec(this.mantissa.neg(), this.exponent);
  }

  abs(): WideVec {
    return new WideVec(this.mantissa.abs(), this.exponent);
  }

  below(limit: Operand, then: Operand, otherwise: Operand): WideVec {
    const holds = this.sub(limit).mantissa.less(0);
    const [a, b] = [this.lift(then), this.lift(otherwise)];
    const exponentOfWide = (x: WideVec): Vec | number => (x.isZero ? ZERO_EXPONENT : x.exponent);
    return new WideVec(
      holds.select(a.mantissa, b.mantissa),
      holds.select(exponentOfWide(a), exponentOfWide(b)),
    );
  }

  private lift(value: Operand): WideVec {
    const { recorder } = this.mantissa;
    return typeof value === 'number'
      ? new WideVec(Vec.of(recorder, value), Vec.of(recorder, 0))
      : value;
  }
}

export type WidePoint = Pair<WideVec>;

export function wideAlgebra(k: Builder): Algebra<WidePoint> {
  return polynomialAlgebra(
    (value) => new WideVec(k.vec(value), k.vec(0)),
    new WideVec(k.vec(1), k.vec(ZERO_EXPONENT / 2)),
  );
}

export function widened({ re, im }: Point, exponent: Vec | number = 0): WidePoint {
  return { re: WideVec.of(re, exponent), im: WideVec.of(im, exponent) };
}

export const widenedAll = ({ points, exponent }: Scaled): WidePoint[] =>
  points.map((point) => widened(point, exponent));

export function narrowed(k: Builder, points: readonly WidePoint[]): Scaled {
  const parts = points
    .flatMap(({ re, im }) => [re, im])
    .map(({ mantissa, exponent }) => WideVec.of(mantissa, exponent));
  const exponent = parts.reduce(
    (top, part) => (part.isZero ? top : top.max(part.exponent)),
    k.vec(ZERO_EXPONENT),
  );
  return {
    points: POINTS.join(
      parts.map((part) => part.mantissa.mul(scaleBy(part.exponent.sub(exponent)))),
    ),
    exponent,
  };
}
