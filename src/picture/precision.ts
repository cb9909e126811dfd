/** Whether floats or doubles are precise enough for a picture. */
import type { Step } from '../formula/step.js';
import { contains } from '../formula/tree.js';
import { approximate, type Complex } from '../numeric/complex.js';
import { pow } from '../numeric/pow.js';
import type { Size } from '../numeric/size.js';
import { coordinateBits } from './depth.js';
import { growthOf, stepOf } from './dynamics.js';
import type { Dynamics, Picture } from './picture.js';
import { criticalBits, errorIn } from './view-error.js';

/**
 * The most bits that a view's coordinates, and its orbits, may need. A float has 24 bits and a double 53, and
 * the spare bits keep rounding to a small part of a pixel. The margin is wide where the next method costs
 * little more. `lastResort` is for a map that has nothing better than doubles.
 */
export const USABLE_BITS = {
  floats: { coordinates: 16, orbits: 19 },
  gpuFloats: { coordinates: 18, orbits: 21 },
  doubles: { coordinates: 43, orbits: 46 },
  lastResort: { coordinates: 51, orbits: 53 },
} as const;

/** Whether an arithmetic tells the orbits of the picture's pixels apart. */
export function resolves(
  arithmetic: keyof typeof USABLE_BITS,
  picture: Picture,
  size: Size,
): boolean {
  const { coordinates, orbits } = USABLE_BITS[arithmetic];
  if (coordinateBits(picture.view, size) > coordinates) return false;
  // Around a critical point of high order, floats spoil spots too small for `errorIn`'s samples to hit.
  const degree = growthOf(stepOf(picture.dynamics));
  const hasSpots = arithmetic === 'gpuFloats' && degree > 2 && degree < Infinity;
  if (hasSpots && criticalBits(picture.dynamics) > orbits) return false;
  return errorIn(picture, size).bits <= orbits;
}

/** Longer orbits move so slowly that a float cannot tell one of their steps from standing still. */
const MOST_FLOAT_ITERATIONS = 10_000;
/** The step that escapes, and its derivative, must stay within a float. */
const LARGEST_ESCAPE = 2 ** 96;
const ORDINARY = { least: 2 ** -20, most: 2 ** 10 };

function isExtreme({ re, im }: Complex): boolean {
  const size = Math.hypot(re, im);
  return size !== 0 && !(size >= ORDINARY.least && size <= ORDINARY.most);
}

export const escapesWithinFloats = ({ bailout }: Dynamics, step: Step): boolean =>
  pow(Math.max(2, bailout), Math.max(2, growthOf(step))) <= LARGEST_ESCAPE;

/** Whether floats have the range for the picture's orbits, whatever its pixels' size. */
export function staysInRange({ dynamics, view }: Picture): boolean {
  const step = stepOf(dynamics);
  const fixed = dynamics.julia ? approximate(dynamics.julia) : dynamics.z0;
  const extreme =
    [...step.values, fixed].some(isExtreme) ||
    pow(2, view.zoom.exponent) < 1 / ORDINARY.most ||
    contains(step.shape.formula, (node) => node.kind === 'number' && isExtreme(node));
  return escapesWithinFloats(dynamics, step) && !extreme;
}

/** Whether the CPU's floats can follow a picture's orbits, if they resolve its pixels. */
export function floatsFollow(picture: Picture): boolean {
  const { dynamics } = picture;
  // The last steps of an orbit that converges are shorter than a float's rounding.
  if (dynamics.iterations > MOST_FLOAT_ITERATIONS || dynamics.converge !== null) return false;
  return staysInRange(picture) && criticalBits(dynamics) <= USABLE_BITS.floats.orbits;
}

/** A smaller frame switches method at the same zoom as a frame with this side, so its counts are as exact. */
export const NOMINAL_SIDE = 256;
