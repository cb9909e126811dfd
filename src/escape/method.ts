/**
 * The one rule that chooses among floats, doubles and perturbation: for a picture, and for the orbits
 * that continue from a patch's series. Floats have twice the lanes.
 */
import { isHolomorphic } from '../formula/derivatives.js';
import type { Precision } from '../kernel/language/program.js';
import { approximate, type Complex } from '../numeric/complex.js';
import { pow } from '../numeric/pow.js';
import { shorterSide, type Size } from '../numeric/size.js';
import { growthOf, stepOf } from '../picture/dynamics.js';
import { floatsFollow, NOMINAL_SIDE, resolves, staysInRange } from '../picture/precision.js';
import { canPerturb, type EscapePicture } from './picture.js';

export const METHODS = ['floats', 'doubles', 'perturbation'] as const;
export type Method = (typeof METHODS)[number];

export function needsPerturbation(picture: EscapePicture, size: Size): boolean {
  const scale = Math.max(1, NOMINAL_SIDE / shorterSide(size));
  const nominal = scale === 1 ? size : { width: scale * size.width, height: scale * size.height };
  return !resolves('doubles', picture, nominal) && canPerturb(picture);
}

/** A folded map has whole regions in which derivatives overflow floats, and the relief slopes one way. */
const floatsLoseRelief = ({ color, dynamics }: EscapePicture): boolean =>
  color.shade > 0 && !isHolomorphic(stepOf(dynamics).shape.formula);

/** How the CPU follows a picture's orbits. */
export function methodOf(picture: EscapePicture, size: Size): Method {
  if (needsPerturbation(picture, size)) return 'perturbation';
  const floatsSuit = !floatsLoseRelief(picture) && floatsFollow(picture);
  return floatsSuit && resolves('floats', picture, size) ? 'floats' : 'doubles';
}

/**
 * The least width to which a patch's orbits may contract. Rounding then moves the samples by a twentieth of
 * their spacing.
 */
const LEAST_WIDTH = { single: 2 ** -14, double: 2 ** -43 };
/** An orbit that passes this close to the critical point marks a feature finer than a patch's samples. */
const LEAST_FEATURE = { single: 2 ** -12, double: 2 ** -27 };
const CONDITION_STEPS = 1024;

/**
 * Whether an error in c moves the Julia set of z^power + c by at most `room` times as much. The factor
 * is Σ 1/|dz_n/dz_1| along the critical orbit, which is large beside a cusp or a miniature set. Features
 * below `least` do not count.
 */
function isWellConditioned(c: Complex, power: number, least: number, room: number): boolean {
  let { re, im } = c;
  let derivative = 1;
  let sum = 1;
  for (let n = 0; n < CONDITION_STEPS && sum <= room; n++) {
    const size = Math.sqrt(re * re + im * im);
    if (size < least || derivative * least > sum) return true;
    let x = re;
    let y = im;
    for (let factor = 1; factor < power; factor++) {
      const next = x * re - y * im;
      y = x * im + y * re;
      x = next;
      derivative *= size;
    }
    derivative *= power;
    sum += 1 / derivative;
    re = x + c.re;
    im = y + c.im;
  }
  // The sum is still growing, so it needs room to spare.
  return sum * CONDITION_STEPS <= room;
}

/**
 * Returns a function that chooses the least precision that can continue from a patch's series, if any can.
 * Its arguments are the patch's point in the plane, and the width to which the orbits have spread. A pass by
 * the critical point can raise that width to the map's power, and the samples must still differ afterward.
 */
export function tailPrecision(
  picture: EscapePicture,
): (point: Complex, spread: number) => Precision | undefined {
  const step = stepOf(picture.dynamics);
  const [power, { julia }] = [growthOf(step), picture.dynamics];
  const floatsSuit = !floatsLoseRelief(picture) && staysInRange(picture);
  const choices: Precision[] = floatsSuit ? ['single', 'double'] : ['double'];
  const fixed = julia && approximate(julia);
  return (point, spread) =>
    choices.find((precision) => {
      const room = pow(spread, power) / LEAST_WIDTH[precision];
      return isWellConditioned(fixed ?? point, power, LEAST_FEATURE[precision], room);
    });
}
