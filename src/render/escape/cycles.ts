/** Adds the measures of the inside to a sampler's fields. */
import type { Processor } from '../../kernel/backends/processor.js';
import { deepCyclesKernel } from '../../kernel/loops/cycles/deep.js';
import { cyclesKernel } from '../../kernel/loops/cycles/plain.js';
import { isOfInside } from '../../kernel/measures/table.js';
import { needsPerturbation } from '../../timeline/depth.js';
import type { EscapePicture, Size } from '../../timeline/frame.js';
import { isStaged, type Reference } from '../deep/reference.js';
import { deepPlaneOf } from '../deep/sampler.js';
import { measuresIn, TOLERANCE } from './measuring.js';
import { planeOf, type Sampler, type Samples } from './sampler.js';

function cycleFinder(
  processor: Processor,
  picture: EscapePicture,
  size: Size,
  reference: Reference | undefined,
): (samples: Samples) => number {
  const { arena } = processor;
  const isDeep = reference && (processor.isDevice || needsPerturbation(picture, size));
  if (isDeep && !isStaged(reference) && !picture.dynamics.julia) {
    const { shape, plane } = deepPlaneOf(arena, picture, size, reference);
    return processor.lazily(deepCyclesKernel, shape, { ...plane, summaries: plane.settings });
  }
  const { shape, plane } = planeOf(arena, picture, size, TOLERANCE.color);
  // Plain numbers cannot tell a deep Julia set's points apart. Its inside has the critical orbit's cycle.
  const { re, im } = picture.dynamics.z0;
  const critical = { originRe: re, originIm: im, acrossRe: 0, acrossIm: 0, upRe: 0, upIm: 0 };
  return processor.lazily(cyclesKernel, shape, { ...plane, ...(isDeep && critical) });
}

export function withCycles(
  processor: Processor,
  { picture, size, reference }: { picture: EscapePicture; size: Size; reference?: Reference },
  sample: Sampler,
): Sampler {
  if (!measuresIn(picture).some(isOfInside)) return sample;
  const find = cycleFinder(processor, picture, size, reference);
  return (points, shifts, use) => {
    let done = 0;
    return sample(points, shifts, (field, undecided) => {
      const [shiftU, shiftV] = shifts[done++]!;
      find({ ...field, u: points.u, v: points.v, shiftU, shiftV });
      use(field, undecided);
    });
  };
}
