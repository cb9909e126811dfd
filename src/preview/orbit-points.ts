/** An orbit in exact numbers or in doubles, behind one interface. */
import type { Pair } from '../formula/complex-algebra.js';
import { approximate, type Complex } from '../numeric/complex.js';
import type { Fixed } from '../numeric/fixed.js';
import { toNumber, wide } from '../numeric/wide.js';
import { exactMapOf } from '../render/deep/exact-map.js';
import { leastBits } from '../render/deep/request.js';
import { orbit } from '../render/orbit.js';
import type { Dynamics } from '../timeline/frame.js';
import type { Point } from './protocol.js';

/** An orbit whose points are of type Z. */
export interface OrbitPoints<Z> {
  /** z1, z2 and so on. They end only by overflow. */
  readonly points: Iterator<Z, unknown>;
  /** log₂ of the least distance that is more than rounding error. */
  readonly resolution: number;
  /** A point of the plane as a Z. */
  of(point: Point): Z;
  /** (to − from) / 2^unit. */
  offset(from: Z, to: Z, unit: number): Complex;
}

/** For a polynomial map, with enough digits to resolve 2^finest. */
export function exactPoints(
  dynamics: Dynamics,
  point: Point,
  finest: number,
): OrbitPoints<Pair<Fixed>> {
  const bits = leastBits({ dynamics, center: point, finest });
  const { exact, start, step } = exactMapOf(dynamics, point, bits);
  function* points(): Generator<Pair<Fixed>> {
    let z = start;
    for (let steps = 0; ; steps++) yield (z = step(z, steps));
  }
  function inUnits(length: Fixed, unit: number): number {
    const { mantissa, exponent } = length.toWide();
    return mantissa && toNumber({ mantissa, exponent: exponent - unit });
  }
  return {
    points: points(),
    resolution: -Infinity,
    of: exact,
    offset: (from, to, unit) => ({
      re: inUnits(to.re.sub(from.re), unit),
      im: inUnits(to.im.sub(from.im), unit),
    }),
  };
}

export function doublePoints(
  dynamics: Dynamics,
  point: Point,
  steps: number,
): OrbitPoints<Complex> {
  return {
    points: orbit(dynamics, approximate(point), steps).values(),
    resolution: -48,
    of: approximate,
    offset: (from, to, unit) => ({
      re: toNumber(wide(to.re - from.re, -unit)),
      im: toNumber(wide(to.im - from.im, -unit)),
    }),
  };
}
