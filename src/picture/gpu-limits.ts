/** What any picture needs of a GPU's floats. Reasons are worded as the end of "frames that …". */
import { LARGEST_WHOLE } from '../kernel/backends/gpu/device.js';
import { flatten } from '../kernel/orbit.js';
import { grouped } from '../messages/wording.js';
import { approximate } from '../numeric/complex.js';
import { pow } from '../numeric/pow.js';
import { stepOf } from './dynamics.js';
import type { Picture } from './picture.js';

export const TOO_DEEP = "are too deep for the GPU's single precision";

/** Up to this size, a number's square and a sum of hundreds of such squares are still finite in floats. */
const LARGEST_NUMBER = 2 ** 60;

export function beyondFloats(
  picture: Picture,
  mostIterations = LARGEST_WHOLE - 1,
): string | undefined {
  const { dynamics, view } = picture;
  if (dynamics.converge !== null)
    return "end by convergence, in steps too short for the GPU's single precision";
  const points = [
    ...stepOf(dynamics).values,
    dynamics.z0,
    approximate(dynamics.julia ?? view.center),
  ];
  const numbers = [...flatten(points), dynamics.bailout ** 2, pow(2, -view.zoom.exponent)];
  if (!numbers.every((n) => Math.abs(n) <= LARGEST_NUMBER))
    return "have a bailout or another number too large for the GPU's single precision";
  if (dynamics.iterations > mostIterations)
    return `have over ${grouped(mostIterations)} iterations, as auto does at great depth. Set iterations to at most that, to keep them on the GPU`;
  return undefined;
}
