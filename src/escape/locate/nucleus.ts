// A nucleus is a c whose orbit under z^k + c returns to 0: the center of a cardioid or a bulb.
import { minus } from '../../formula/complex-algebra.js';
import { type FixedComplex, widely, withBits } from '../../formula/fixed-point.js';
import { WideComplex } from '../../numeric/wide.js';
import {
  bitsIn,
  fixedFrom,
  followCriticalOrbit,
  ONE,
  timesRatio,
  type Iteration,
  type OrbitPoint,
} from './critical-orbit.js';

export interface Nucleus {
  readonly center: FixedComplex;
  readonly period: number;
  /** Near the center, the picture at center + scale·w is that of the whole set at w. */
  readonly scale: WideComplex;
  /** True for a bulb attached to another component, and false for a miniature set. */
  readonly isBulb: boolean;
}

const NEWTON_STEPS = 64;
/** The lowest bits of a point are rounding noise. */
const NOISE_BITS = 32;
/** Bits kept below a miniature set's size. */
export const SPARE_BITS = 128;
/** A secant is trusted once its step agrees with Newton's to this many bits. */
const AGREEING_BITS = 24;
/** An orbit whose derivative shrinks by this many bits has been caught by an attracting cycle. */
const CAUGHT_BITS = 40;

/**
 * Reports a search's progress: the period that it has reached or is solving for. While solving, it also
 * reports an estimate of the seconds left.
 */
export type SearchListener = (period: number, secondsLeft?: number) => void;

export interface Seeking extends Iteration {
  readonly listener: SearchListener;
}

/** The first n past `after`, up to `longest`, for which z_n has a root within 2^log2Radius of c, to first order. */
export function likelyPeriod(
  c: FixedComplex,
  log2Radius: number,
  seeking: Seeking,
  [after, longest]: readonly [number, number],
): number | undefined {
  let [found, logSlope]: [number | undefined, number] = [undefined, 0];
  followCriticalOrbit(c, seeking, longest, ({ n, z, dc, base }) => {
    if (!(logSlope > -CAUGHT_BITS)) return false;
    if (n > after && z.log2 - dc.log2 < log2Radius) found = n;
    if (n % 4096 === 0) seeking.listener(n);
    logSlope += base.log2 + z.log2;
    return found === undefined;
  });
  return found;
}

/**
 * Newton's method on z_period(c) = 0. It gives up if c strays 2^log2Reach from `start`. The derivative has
 * only a double's precision, which limits the bits gained in a step, so near the root the secant method takes
 * over.
 */
function solve(
  start: FixedComplex,
  period: number,
  seeking: Seeking,
  log2Reach: number,
): FixedComplex | undefined {
  const bits = bitsIn(start);
  let c = start;
  let before: { c: FixedComplex; z: FixedComplex } | undefined;
  for (let steps = 0; steps < NEWTON_STEPS; steps++) {
    const began = performance.now();
    let last: OrbitPoint | undefined;
    const z = followCriticalOrbit(c, seeking, period, (visit) => Boolean((last = visit)));
    if (!z || last!.dc.log2 === -Infinity) return undefined;
    const newton = last!.z.div(last!.dc);
    if (newton.log2 < NOISE_BITS - bits) return c;
    let step = fixedFrom(newton, bits);
    const rise = before && minus(z, before.z);
    if (rise && widely(rise).log2 > -Infinity) {
      const secant = timesRatio(z, minus(c, before!.c), rise);
      if (widely(minus(secant, step)).log2 < newton.log2 - AGREEING_BITS) step = secant;
    }
    [before, c] = [{ c, z }, minus(c, step)];
    if (widely(minus(c, start)).log2 > log2Reach) return undefined;
    // Each secant step multiplies the number of correct bits by the golden ratio.
    const rounds =
      Math.log((bits + log2Reach) / Math.max(1, log2Reach - newton.log2)) / Math.log(1.618);
    seeking.listener(period, ((rounds + 1) * (performance.now() - began)) / 1000);
  }
  return undefined;
}

/** Finds a nucleus's true period, scale and shape. The true period may be a divisor of `period`. */
function measure(center: FixedComplex, period: number, iteration: Iteration): Nucleus | undefined {
  const { power } = iteration;
  // The derivatives of z_n: dz = ∂/∂z_1, dcdz = ∂²/∂c∂z_1 and dcdc = ∂²/∂c².
  let [dz, dcdz, dcdc] = [ONE, new WideComplex(0), new WideComplex(0)];
  let found: Nucleus | undefined;
  followCriticalOrbit(center, iteration, period, ({ n, z, dc, base }) => {
    if (n === period || (period % n === 0 && z.log2 - dc.log2 <= NOISE_BITS - bitsIn(center))) {
      // n steps take a small z to dz·z^k + dc·(c − center), which is w^k + c rescaled.
      const root = WideComplex.polar(dz.log2 / (power - 1), dz.angle / (power - 1));
      const scale = ONE.div(dc.mul(root));
      // How much dz and dc change across the component: near 0 for a true copy, and near 1 for a bulb.
      const distortion = scale.mul(dcdc.div(dc.add(dc)).add(dcdz.div(dz)));
      found = { center, period: n, scale, isBulb: distortion.log2 > -1 };
    }
    const [slope, bend] = [base.mul(z), base.mul(new WideComplex(power - 1)).mul(dc)];
    [dcdc, dcdz] = [slope.mul(dcdc).add(bend.mul(dc)), slope.mul(dcdz).add(bend.mul(dz))];
    dz = slope.mul(dz);
    return !found;
  });
  return found;
}

/** The nucleus that Newton's method reaches from `start`, with as many bits as its size needs. */
export function nucleusNear(
  start: FixedComplex,
  period: number,
  seeking: Seeking,
  log2Reach: number,
): Nucleus | undefined {
  const center = solve(start, period, seeking, log2Reach);
  const nucleus = center && measure(center, period, seeking);
  if (!nucleus) return undefined;
  const needed = Math.ceil(SPARE_BITS - nucleus.scale.log2);
  if (needed <= bitsIn(start)) return nucleus;
  const finer = withBits(center, BigInt(needed + NOISE_BITS));
  return nucleusNear(finer, nucleus.period, seeking, log2Reach);
}
