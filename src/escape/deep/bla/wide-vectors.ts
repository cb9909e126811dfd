/** Numbers whose real and imaginary parts each have an exponent of their own. */
import type { Algebra } from '../../../formula/algebra.js';
import { polynomialAlgebra, type Pair, type Real } from '../../../formula/complex-algebra.js';
import type { Builder } from '../../../kernel/language/builder.js';
import { Vec } from '../../../kernel/language/values.js';
import { pointsOf, type Point } from '../../../kernel/orbit.js';
import { normalized, scaleBy, ZERO_EXPONENT, type Scaled } from '../scaled.js';

type Operand = WideVec | number;

/** A real number with an exponent of its own, for the few steps where re and im differ vastly in size. */
class WideVec implements Real<WideVec> {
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

/** The same points with one shared exponent, which is the largest of their exponents. */
export function narrowed(k: Builder, points: readonly WidePoint[]): Scaled {
  const parts = points
    .flatMap(({ re, im }) => [re, im])
    .map(({ mantissa, exponent }) => WideVec.of(mantissa, exponent));
  const exponent = parts.reduce(
    (top, part) => (part.isZero ? top : top.max(part.exponent)),
    k.vec(ZERO_EXPONENT),
  );
  return {
    points: pointsOf(parts.map((part) => part.mantissa.mul(scaleBy(part.exponent.sub(exponent))))),
    exponent,
  };
}
