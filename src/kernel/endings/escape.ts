/** An orbit ends when it passes the escape radius. */
import { norm } from '../../formula/complex-algebra.js';
import type { Builder, Inputs } from '../language/builder.js';
import { largest, log } from '../language/elementary.js';
import { mapParts, selectParts } from '../language/structures.js';
import type { Vec } from '../language/values.js';
import type { Point, State } from '../orbit.js';
import type { BOUNDS, Ending, LastStep } from './ending.js';

/** A float can hold a z whose square overflows, so z is scaled by this before it is squared. */
const SINGLE_SHRINK = 2 ** -40;

/** Past this |z|², the products in a slope would overflow. */
const LARGEST_SIZE = { double: 1e303, single: 1e30 };

/** An orbit's last point and its derivatives, shrunk if need be, with that point's |z|². */
interface LastPoint {
  readonly state: State;
  readonly size: Vec;
  /** log(|z|² + term), for the z that is not shrunk. */
  readonly logOfSizePlus: (term: number) => Vec;
}

/** A z = e^w that has overflowed is divided by itself, which leaves 1, with the derivatives of w. */
function unlessOverflowed(k: Builder, plain: LastPoint, w: State): LastPoint {
  const most = LARGEST_SIZE[k.target.precision];
  const fits = plain.size.atMost(most);
  const divided = { value: { re: k.vec(1), im: k.vec(0) }, derivatives: w.derivatives };
  const logOfSize = w.value.re.twice().clamp(Math.log(most), largest(k));
  return {
    state: selectParts(fits, plain.state, divided),
    size: fits.select(plain.size, 1),
    logOfSizePlus: (term) => fits.select(plain.logOfSizePlus(term), logOfSize),
  };
}

function lastPoint(k: Builder, { state, after, logarithm }: LastStep): LastPoint {
  const shrink = k.isSingle ? SINGLE_SHRINK : 1;
  const { value, derivatives } = state;
  const shrunk = mapParts({ value, derivatives }, (part) => part.mul(shrink));
  const size = k.isSingle ? norm(shrunk.value) : after;
  const plain: LastPoint = {
    state: shrunk,
    size,
    logOfSizePlus: (term) =>
      log(size.clamp(0, largest(k)).add(term * shrink ** 2)).sub(2 * Math.log(shrink)),
  };
  return logarithm ? unlessOverflowed(k, plain, logarithm) : plain;
}

/**
 * The part of the last step that lay beyond the radius, measured in log log |z|.
 * That is continuous across count bands for any map; for z^k + c a whole step measures log k.
 */
function overshoot(k: Builder, last: LastStep, radiusSquared: Vec): Vec {
  const level = (size: Vec): Vec => log(size.clamp(0, largest(k)).add(Math.E));
  const [from, to] = [level(last.before), lastPoint(k, last).logOfSizePlus(Math.E)];
  const beyond = log(to.div(level(radiusSquared))).div(log(to.div(from)));
  return beyond.clamp(0, 1);
}

/** For a holomorphic map, the derivative up the screen is the one across it times the ratio of the axes. */
function upward({ re, im }: Point, bounds: Inputs<typeof BOUNDS>): Point {
  const { upOverAcrossRe: shear, upOverAcrossIm: turn } = bounds;
  // A derivative may be infinite, and 0 times infinity is NaN.
  const isSheared = shear.abs().above(0);
  return {
    re: isSheared.keep(re.mul(shear)).sub(im.mul(turn)),
    im: isSheared.keep(im.mul(shear)).add(re.mul(turn)),
  };
}

/**
 * The gradient of log log |z| on the screen, in units of the derivatives. It points away from the set,
 * and its length is the reciprocal of the estimated distance to it.
 */
function gradient(k: Builder, last: LastStep, bounds: Inputs<typeof BOUNDS>): [Vec, Vec] {
  const { state, size, logOfSizePlus } = lastPoint(k, last);
  const { value: z, derivatives } = state;
  const along = derivatives[0]!;
  const up = derivatives[1] ?? upward(along, bounds);
  const scale = k.vec(2).div(size.mul(logOfSizePlus(1)));
  const steepest = Math.sqrt(largest(k));
  const [u, v] = [along, up].map(({ re, im }) =>
    z.re.mul(scale).mul(re).add(z.im.mul(scale).mul(im)),
  ) as [Vec, Vec];
  if (!k.isSingle) return [u.clamp(-steepest, steepest), v.clamp(-steepest, steepest)];
  // Where a derivative has overflowed a float, the slope's direction is in effect random. So z's is used.
  const [isKnown, toSteepest] = [u.abs().add(v.abs()).less(steepest), k.vec(1e9).div(size.sqrt())];
  return [isKnown.select(u, z.re.mul(toSteepest)), isKnown.select(v, z.im.mul(toSteepest))];
}

export const escape: Ending = {
  // NaN fails the comparison, so it counts as an escape.
  continues: ({ radiusSquared }, _, size) => size.atMost(radiusSquared),
  end: (k, bounds, last) => ({
    ...last,
    overshoot: () => overshoot(k, last, bounds.radiusSquared),
    gradient: () => gradient(k, last, bounds),
  }),
};
