/**
 * z^k + c near and below power 1. At 1 an orbit moves outward in even steps, and below 1 no orbit escapes to
 * infinity, so the radius alone decides the picture. These functions keep that picture steady as the power
 * changes.
 */
import { pow } from '../numeric/pow.js';

/** The largest default radius, and the power at which the bound 2^(1/(k−1)) reaches it. */
const WIDEST = { radius: 256, power: 1.125 };
const LEAST_RADIUS = 2;
const BISECTIONS = 40;
/** The modulus of a c in the outer part of the usual view. */
const TYPICAL_C = 2;
/** The least |c| that is assumed, since the orbit of a smaller c may never reach the radius. */
const LEAST_C = 0.5;

/**
 * Above power 1, an orbit past 2^(1/(k−1)) doubles with each step. That bound explodes as k nears 1,
 * and no orbit would reach it in time, while one that has come out to 256 goes on growing.
 *
 * Below 1, orbits settle where z − z^k = c. The radius is that z for a c which grows from 1/4 to 1 as
 * the power falls to 0, so the orbits of larger c still pass it.
 */
export function powerRadius(power: number): number {
  if (power >= 1) return Math.max(LEAST_RADIUS, Math.min(pow(2, 1 / (power - 1)), WIDEST.radius));
  if (power <= 0) return LEAST_RADIUS;
  const c = 1 - 0.75 * power;
  let [low, high] = [LEAST_RADIUS, WIDEST.radius];
  for (let n = 0; n < BISECTIONS; n++) {
    const middle = (low + high) / 2;
    if (middle - pow(middle, power) < c) low = middle;
    else high = middle;
  }
  return low;
}

/** The steps, with a fraction, in which the orbit of a typical c reaches the radius. */
function typicalCount(power: number, juliaModulus: number): number {
  const radius = powerRadius(power);
  // A Julia set's own c decides the count near power 1, and matters less as orbits shorten.
  const own = juliaModulus === 0 ? 0 : Math.max(0, Math.min(1, power));
  const c = own * Math.max(LEAST_C, juliaModulus) + (1 - own) * TYPICAL_C;
  let [count, before, z] = [0, 0, c];
  for (; z < radius; count++) [before, z] = [z, pow(z, power) + c];
  return count + (radius - before) / (z - before);
}

/**
 * The factor that scales this power's counts, which may be anywhere from 1 to hundreds, to those of an
 * ordinary picture.
 */
export function countScale(power: number, juliaModulus: number, isWhole: boolean): number {
  if (power >= WIDEST.power) return 1;
  const countAt = (k: number): number => typicalCount(k, juliaModulus) + (isWhole ? 0.5 : 0);
  return countAt(WIDEST.power) / countAt(power);
}
