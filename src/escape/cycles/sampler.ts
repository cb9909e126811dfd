/** Adds the measures of the set's interior to a sampler's fields. */
import type { Processor } from '../../kernel/backends/processor.js';
import { isOfInside } from '../../kernel/measures/table.js';
import { ZERO } from '../../numeric/complex.js';
import type { Size } from '../../numeric/size.js';
import { BLOCK, KIND, PIVOT } from '../deep/bla/layout.js';
import { ZERO_EXPONENT } from '../deep/bla/scaled.js';
import { isStaged, type BlaReference, type Reference } from '../deep/reference.js';
import { deepPlaneOf } from '../deep/sampler.js';
import type { EscapePicture } from '../picture.js';
import { measuresIn, TOLERANCE } from '../sampling/measuring.js';
import { planeOf, type Sampler, type Samples } from '../sampling/sampler.js';
import { deepCyclesKernel } from './deep.js';
import { cyclesKernel } from './plain.js';

/** For each node of the BLA table, log₂ of how near its steps come to a pivot. */
function closestPasses({ blocks, pivots, restarts, leaves }: BlaReference): Float64Array {
  const rowLength = pivots.length / (restarts.length + 1);
  const points = restarts.map((_, n) => {
    const [re = 0, im = 0] = pivots.subarray((n + 1) * rowLength + PIVOT.point);
    return { re, im };
  });
  const closest = new Float64Array(2 * leaves).fill(ZERO_EXPONENT);
  for (let start = 0; start < blocks.length; start += BLOCK.length) {
    const isPlain = blocks[start + BLOCK.kind] === KIND.plain;
    // The points of every other kind of block are already offsets from a pivot.
    const from = isPlain ? points : [ZERO];
    let least = Infinity;
    for (let step = 0; step < blocks[start + BLOCK.steps]!; step++) {
      const at = start + BLOCK.points + 2 * step;
      for (const { re, im } of from)
        least = Math.min(least, Math.abs(blocks[at]! - re) + Math.abs(blocks[at + 1]! - im));
    }
    const octave = Math.log2(least) + blocks[start + BLOCK.exponent]!;
    closest[leaves + start / BLOCK.length] = Math.max(ZERO_EXPONENT, Math.min(0, octave));
  }
  for (let node = leaves - 1; node >= 1; node--)
    closest[node] = Math.min(closest[2 * node]!, closest[2 * node + 1]!);
  return closest;
}

function cycleFinder(
  processor: Processor,
  picture: EscapePicture,
  size: Size,
  reference: Reference | undefined,
): (samples: Samples) => number {
  const { arena } = processor;
  if (reference && !isStaged(reference)) {
    const { shape, plane } = deepPlaneOf(arena, picture, size, reference);
    const closest = arena.copyOf(closestPasses(reference));
    return processor.lazily(deepCyclesKernel, shape, {
      ...plane,
      summaries: plane.settings,
      closest,
    });
  }
  const { shape, plane } = planeOf(arena, picture, size, TOLERANCE.color);
  return processor.lazily(cyclesKernel, shape, plane);
}

/** Wraps a sampler so that it also finds cycles, by perturbation if there is a reference. */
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
