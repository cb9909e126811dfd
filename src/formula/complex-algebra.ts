/** Complex arithmetic, written once for every kind of real number. */
import type { Algebra, Primitive } from './algebra.js';

/** What complex arithmetic needs of a real number N. */
export interface Real<N> {
  /** True if the number is known to be 0 before any generated code runs. */
  readonly isZero: boolean;
  add(other: N | number): N;
  sub(other: N | number): N;
  mul(other: N | number): N;
  div(other: N | number): N;
  twice(): N;
  neg(): N;
  abs(): N;
  /** `then` where this is below `limit`, and `otherwise` elsewhere, NaN included. */
  below(limit: N | number, then: N | number, otherwise: N | number): N;
}

export interface RealFunctions<N> {
  constant(value: number, digits?: string): N;
  sqrt(x: N): N;
  floor(x: N): N;
  exp(x: N): N;
  log(x: N): N;
  sinCos(x: N): readonly [N, N];
  /** The angle of x + iy, in (−π, π]. */
  atan2(y: N, x: N): N;
  /** Below this, a squared modulus counts as 0. */
  readonly tiny: N | number;
}

export interface Pair<N> {
  readonly re: N;
  readonly im: N;
}

export function norm<N extends Real<N>>({ re, im }: Pair<N>): N {
  return re.mul(re).add(im.mul(im));
}

export function plus<N extends Real<N>>(a: Pair<N>, b: Pair<N>): Pair<N> {
  return { re: a.re.add(b.re), im: a.im.add(b.im) };
}

export function minus<N extends Real<N>>(a: Pair<N>, b: Pair<N>): Pair<N> {
  return { re: a.re.sub(b.re), im: a.im.sub(b.im) };
}

export function times<N extends Real<N>>({ re, im }: Pair<N>, factor: N | number): Pair<N> {
  return { re: re.mul(factor), im: im.mul(factor) };
}

export function multiply<N extends Real<N>>(a: Pair<N>, b: Pair<N>): Pair<N> {
  return { re: a.re.mul(b.re).sub(a.im.mul(b.im)), im: a.re.mul(b.im).add(a.im.mul(b.re)) };
}

/** Complex arithmetic over any kind of real number. */
export function complexAlgebra<N extends Real<N>>(real: RealFunctions<N>): Algebra<Pair<N>> {
  type C = Pair<N>;
  const zero = real.constant(0);

  const conj = ({ re, im }: C): C => ({ re, im: im.neg() });
  const shrink = ({ re, im }: C, by: N): C => ({ re: re.div(by), im: im.div(by) });
  const modulus = (a: C): N => (a.im.isZero ? a.re.abs() : real.sqrt(norm(a)));

  /** `result`, or 0 where `a` is 0. */
  function unlessZero(a: C, result: C): C {
    const size = norm(a);
    return { re: size.below(real.tiny, 0, result.re), im: size.below(real.tiny, 0, result.im) };
  }

  function exp({ re, im }: C): C {
    const size = real.exp(re);
    const [sin, cos] = real.sinCos(im);
    return { re: size.mul(cos), im: size.mul(sin) };
  }

  const log = (a: C): C => ({ re: real.log(norm(a)).mul(0.5), im: real.atan2(a.im, a.re) });

  function sinhCosh(x: N): readonly [N, N] {
    const rising = real.exp(x).mul(0.5);
    const falling = real.constant(0.25).div(rising);
    // Near 0 the difference of exponentials loses digits to cancellation, so the Taylor series is used there.
    const x2 = x.mul(x);
    const series = x2.div(42).add(1).mul(x2.div(20)).add(1).mul(x2.div(6)).add(1).mul(x);
    return [x.abs().below(0.04, series, rising.sub(falling)), rising.add(falling)];
  }

  const functions: Record<Primitive, (a: C) => C> = {
    exp,
    conj,
    log(a) {
      const { re, im } = log(a);
      return { re: norm(a).below(real.tiny, -Infinity, re), im };
    },
    sin({ re, im }) {
      const [[sin, cos], [sinh, cosh]] = [real.sinCos(re), sinhCosh(im)];
      return { re: sin.mul(cosh), im: cos.mul(sinh) };
    },
    cos({ re, im }) {
      const [[sin, cos], [sinh, cosh]] = [real.sinCos(re), sinhCosh(im)];
      return { re: cos.mul(cosh), im: sin.mul(sinh).neg() };
    },
    tan({ re, im }) {
      // Past |im| = 20 the tangent is ±i to the last digit, while sinh would overflow.
      const bounded = im.below(-20, -20, real.constant(20).below(im, 20, im));
      const [[sin, cos], [sinh, cosh]] = [real.sinCos(re), sinhCosh(bounded)];
      return shrink({ re: sin.mul(cos), im: sinh.mul(cosh) }, norm({ re: cos, im: sinh }));
    },
    sqrt(a) {
      const major = real.sqrt(modulus(a).add(a.re.abs()).mul(0.5));
      const minor = a.im.div(major.mul(2));
      return unlessZero(a, {
        re: a.re.below(0, minor.abs(), major),
        im: a.re.below(0, a.im.below(0, major.neg(), major), minor),
      });
    },
    abs: (a) => ({ re: modulus(a), im: zero }),
    floor: ({ re }) => ({ re: real.floor(re), im: zero }),
    re: ({ re }) => ({ re, im: zero }),
    im: ({ im }) => ({ re: im, im: zero }),
  };

  return {
    constant: (re, im, digits) => ({ re: real.constant(re, digits), im: real.constant(im) }),
    add: plus,
    subtract: minus,
    negate: ({ re, im }) => ({ re: re.neg(), im: im.neg() }),
    multiply,
    square: ({ re, im }) => ({ re: re.mul(re).sub(im.mul(im)), im: re.twice().mul(im) }),
    divide: (a, b) => (b.im.isZero ? shrink(a, b.re) : shrink(multiply(a, conj(b)), norm(b))),
    reciprocal: (a) => unlessZero(a, shrink(conj(a), norm(a))),
    power: (base, exponent) => unlessZero(base, exp(multiply(exponent, log(base)))),
    call: (name, a) => functions[name](a),
    below: (a, b, then, otherwise) => ({
      re: a.re.below(b.re, then.re, otherwise.re),
      im: a.re.below(b.re, then.im, otherwise.im),
    }),
  };
}

export function unsupported(): never {
  throw new Error('only a polynomial can be evaluated in this arithmetic');
}

/** Complex arithmetic over numbers that have no roots or transcendental functions. */
export function polynomialAlgebra<N extends Real<N>>(
  constant: (value: number) => N,
  tiny: N | number,
): Algebra<Pair<N>> {
  const none = unsupported;
  const functions = { sqrt: none, floor: none, exp: none, log: none, sinCos: none, atan2: none };
  return complexAlgebra({ constant, tiny, ...functions });
}
