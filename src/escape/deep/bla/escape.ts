import { kernel } from '../../../kernel/language/builder.js';
import { List } from '../../../kernel/language/bundles.js';
import { SAMPLES } from '../../../kernel/loops/plane.js';
import { channelIn, channelsOf } from '../../../kernel/measures/field.js';
import { measureNames, Measurer } from '../../../kernel/measures/measurer.js';
import { advance } from './advance.js';
import { DEEP_PLANE, laneAt, type DeepShape, type Lane } from './lane.js';
import { Lanes } from './lanes.js';

/** After this many rounds, the lanes that have finished are removed from the list. */
const ROUNDS = 8;

/** Measures up to `LIST_ITEMS` screen points, by perturbation. Returns how many reached the limit. */
export const deepEscapeKernel = kernel({
  name: 'deepEscape',
  signature: { ...DEEP_PLANE, ...SAMPLES },
  interleave: () => 2,
  build(k, inputs, shape: DeepShape) {
    const outputs = channelsOf(measureNames(shape.measures)).map((_, n) => channelIn(inputs, n));
    const measurer = new Measurer(k, shape.measures, inputs.settings);
    const active = new List<Lane>(k);

    k.groups(inputs.count, ({ at, index }) => {
      const [u, v] = [inputs.u.load(at).add(inputs.shiftU), inputs.v.load(at).add(inputs.shiftV)];
      active.store(at, laneAt(k, inputs, shape, { u, v, index, carried: measurer.start() }));
      for (const output of outputs) output.store(at, Infinity);
    });
    active.length.set(inputs.count);

    const undecided = k.variable(k.int(0));
    active.drain(({ at, exists }) => {
      const start = active.load(at);
      const lanes = new Lanes(k, inputs, shape, measurer, start, exists);
      advance(lanes, ROUNDS);
      const escaped = lanes.escaped.get();
      k.when(escaped.any(), () => {
        const where = escaped.select(start.index, inputs.count.spread());
        lanes.measure().forEach((result, n) => outputs[n]!.scatter(where, result));
      });
      const stopped = exists.andNot(escaped).andNot(lanes.live.get());
      const atLimit = stopped.and(lanes.count.get().atLeast(inputs.limit.spread()));
      undecided.set(undecided.get().add(atLimit.popcount()));
      active.append(lanes.live.get(), lanes.lane);
    });
    return undecided.get();
  },
});
