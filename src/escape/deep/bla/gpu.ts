/** Perturbation on a GPU: the CPU's lanes, in floats, one to a thread. */
import { kernel } from '../../../kernel/language/builder.js';
import { followSlice, SLICE, type SliceShape } from '../../../kernel/loops/sliced.js';
import { Measurer } from '../../../kernel/measures/measurer.js';
import { advance } from './advance.js';
import { DEEP_PLANE, laneAt, type DeepShape, type Lane } from './lane.js';
import { Lanes } from './lanes.js';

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
