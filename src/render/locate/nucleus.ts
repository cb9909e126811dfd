// A nucleus is a c whose orbit under z^k + c returns to 0: the center of a cardioid or a bulb.
import type { Point } from './point.js';
import { Scaled } from './scaled.js';

export interface Nucleus {
  readonly center: Point;
  readonly period: number;
  /** Near the center, the picture at center + scale·w is that of the whole set at w. */
  readonly scale: Scaled;
  /** Whether it is a bulb attached to another component, and no miniature set of its own. */
  readonly isBulb: boolean;
}

const NEWTON_STEPS = 64;
/** The lowest bits of a point are rounding noise. */
const NOISE_BITS = 32;
/** Bits kept below a miniature set's size. */
export const SPARE_BITS = 128;
/** log2 of a modulus beyond which an orbit has surely left. */
const ESCAPED = 8;
/** An orbit whose derivative shrinks by this many bits has been caught by an attracting cycle. */
const CAUGHT_BITS = 40;

const ONE = new Scaled(1);

/** z_n and its derivatives, for n = 1, 2 … until the orbit leaves. */
function* orbit(c: Point, power: number): Generator<Record<Derivative, Scaled> & { n: number }> {
  const [k, lower] = [new Scaled(power), new Scaled(power - 1)];
  let [point, dc, dz, dcdc, dcdz] = [c, ONE, ONE, new Scaled(0), new Scaled(0)];
  for (let n = 1; ; n++) {
    const z = point.toScaled();
    if (z.log2 > ESCAPED) return;
    yield { n, z, dc, dz, dcdc, dcdz };
    const base = power === 2 ? k : k.mul(Scaled.polar(z.log2 * (power - 2), z.angle * (power - 2)));
    const [slope, bend] = [base.mul(z), base.mul(lower).mul(dc)];
    [dcdc, dcdz] = [slope.mul(dcdc).add(bend.mul(dc)), slope.mul(dcdz).add(bend.mul(dz))];
    [dc, dz] = [slope.mul(dc).add(ONE), slope.mul(dz)];
    point = point.pow(power).add(c);
  }
}

/** z_n; its derivatives by c and by z_1; and their derivatives by c. */
type Derivative = 'z' | 'dc' | 'dz' | 'dcdc' | 'dcdz';

/** The n, ascending, for which z_n has a root within 2^log2Radius of c, to first order. */
export function* likelyPeriods(
  c: Point,
  log2Radius: number,
  power: number,
  longest: number,
): Generator<number> {
  for (const { n, z, dc, dz } of orbit(c, power)) {
    if (n > longest || !(dz.log2 > -CAUGHT_BITS)) return;
    if (z.log2 - dc.log2 < log2Radius) yield n;
    if (z.log2 === -Infinity) return;
  }
}

/** Newton's method on z_period(c) = 0. It gives up on straying 2^log2Reach from `start`. */
function solve(start: Point, period: number, power: number, log2Reach: number): Point | undefined {
  const one = start.whole(1);
  let c = start;
  for (let steps = 0; steps < NEWTON_STEPS; steps++) {
    let [z, dc] = [c, one];
    for (let n = 1; n < period; n++) {
      if (z.exceeds(ESCAPED)) return undefined;
      const lower = z.pow(power - 1);
      [z, dc] = [lower.mul(z).add(c), lower.mul(dc).times(power).add(one)];
    }
    const step = z.div(dc);
    if (!step) return undefined;
    c = c.sub(step);
    if (step.toScaled().log2 < NOISE_BITS - c.bits) return c;
    if (c.sub(start).toScaled().log2 > log2Reach) return undefined;
  }
  return undefined;
}

/** A root of z_period may have a shorter period that divides it. */
function measure(center: Point, period: number, power: number): Nucleus | undefined {
  for (const { n, z, dc, dz, dcdc, dcdz } of orbit(center, power)) {
    if (n < period && (period % n !== 0 || z.log2 - dc.log2 > NOISE_BITS - center.bits)) continue;
    // n steps take a small z to dz·z^k + dc·(c − center), which is w^k + c rescaled.
    const scale = ONE.div(dc.mul(Scaled.polar(dz.log2 / (power - 1), dz.angle / (power - 1))));
    // How much dz and dc change across it: near 0 for a true copy, and near 1 for a bulb.
    const distortion = scale.mul(dcdc.div(dc.add(dc)).add(dcdz.div(dz)));
    return { center, period: n, scale, isBulb: distortion.log2 > -1 };
  }
  return undefined;
}

/** The nucleus that Newton's method reaches from `start`, with as many bits as its size needs. */
export function nucleusNear(
  start: Point,
  period: number,
  power: number,
  log2Reach: number,
): Nucleus | undefined {
  const center = solve(start, period, power, log2Reach);
  const nucleus = center && measure(center, period, power);
  if (!nucleus) return undefined;
  const needed = Math.ceil(SPARE_BITS - nucleus.scale.log2);
  if (needed <= start.bits) return nucleus;
  return nucleusNear(center.withBits(needed + NOISE_BITS), nucleus.period, power, log2Reach);
}
