/** Perturbation on a GPU: the CPU's lanes, in floats, one to a thread. */
import { GpuFull, LARGEST_WHOLE } from '../../../kernel/backends/gpu/device.js';
import type { Arguments } from '../../../kernel/backends/processor.js';
import { kernel } from '../../../kernel/language/builder.js';
import { followSlice, SLICE, type SliceShape } from '../../../kernel/loops/gpu-slices.js';
import { Measurer } from '../../../kernel/measures/measurer.js';
import { stepOf } from '../../../picture/dynamics.js';
import type { SamplerContext } from '../../sampling/sampler.js';
import { advance } from './advance.js';
import { deepPlaneOf, summarize } from './bla-sampler.js';
import { DEEP_PLANE, laneAt, Lanes, type DeepShape, type Lane } from './lanes.js';
import { blaLength, BLOCK, type BlaReference } from './layout.js';

export const gpuDeepKernel = kernel({
  name: 'gpuDeep',
  signature: { ...DEEP_PLANE, ...SLICE },
  build(k, inputs, shape: DeepShape & SliceShape) {
    const measurer = new Measurer(k, shape.measures, inputs.settings);
    followSlice<Lane>(k, inputs, shape, (u, v) => ({
      start: laneAt(k, inputs, shape, { u, v, index: k.vec(0), carried: measurer.start() }),
      isLive: k.vec(0).less(1),
      advance(lane, live, rounds) {
        const lanes = new Lanes(k, inputs, shape, measurer, lane, live);
        advance(lanes, rounds);
        return {
          state: lanes.lane,
          live: lanes.live.get(),
          ended: lanes.escaped.get(),
          measure: () => lanes.measure(),
        };
      },
    }));
  },
});

/** A picture as `gpuDeepKernel` takes it. Throws if floats cannot index the reference. */
export function gpuDeepPlaneOf(
  context: SamplerContext,
  reference: BlaReference,
): { shape: DeepShape; plane: Arguments<typeof DEEP_PLANE> } {
  const { blocks, leaves } = reference;
  const nodes = leaves + blocks.length / BLOCK.length;
  if (
    Math.max(blocks.length, nodes * blaLength(stepOf(context.picture.dynamics).shape)) >
    LARGEST_WHOLE
  )
    throw new GpuFull('the reference orbit is too long for it');
  const deep = deepPlaneOf(context, reference);
  return { ...deep, plane: { ...deep.plane, summaries: summarize(context.processor, deep) } };
}
