import { measure, planePoint, SAMPLES } from '../escape/plane.js';
import type { Kernel } from '../../language/builder.js';
import { List, LIST_COLUMN } from '../../language/bundles.js';
import { advance } from './advance.js';
import { DEEP_PLANE, LANE, screenAxes, zeroLike, type DeepShape } from './lane.js';
import { Lanes } from './lanes.js';
import { normalized } from './scaled.js';

/** A column for each number of a `Lane`, when it has two derivatives. */
export const DEEP_SCRATCH = 17 * LIST_COLUMN;

/** After this many blocks, the lanes that have finished are packed away. */
const ROUNDS = 8;

const SIGNATURE = { ...DEEP_PLANE, ...SAMPLES, scratch: 'f64' } as const;

/** Escape values of up to `LIST_ITEMS` screen points, by perturbation. Gives the number that reached the limit. */
export const deepEscapeKernel: Kernel<typeof SIGNATURE, DeepShape> = {
  name: 'deepEscape',
  signature: SIGNATURE,
  interleave: () => 2,
  build(k, inputs, shape) {
    const outputs = [inputs.value, inputs.slopeU, inputs.slopeV].slice(0, shape.slope ? 3 : 1);
    const active = new List(k, LANE, inputs.scratch);
    const [zero, axes] = [k.vec(0), screenAxes(inputs, shape)];

    k.groups(inputs.count, ({ at, index }) => {
      const [u, v] = [inputs.u.load(at).add(inputs.shiftU), inputs.v.load(at).add(inputs.shiftV)];
      const offset = normalized({ points: [planePoint(inputs, u, v)], exponent: inputs.unit });
      const start = shape.julia
        ? { z: offset, derivatives: axes }
        : { z: zeroLike(k, offset), derivatives: zeroLike(k, axes) };
      // No mantissa is near 4, so the first mark matches nothing.
      active.store(at, {
        index,
        count: zero,
        block: zero,
        mark: [k.vec(4), zero, zero],
        c: offset,
        ...start,
      });
      for (const output of outputs) output.store(at, Infinity);
    });
    active.length.set(inputs.count);

    const undecided = k.variable(k.int(0));
    k.loop((proceedIf) => {
      const length = active.length.get();
      proceedIf(length);
      active.length.set(k.int(0));
      k.groups(length, ({ at, exists }) => {
        const start = active.load(at);
        const lanes = new Lanes(k, inputs, shape, start, exists);
        k.repeat(ROUNDS, 1, (_, goOnIf) => {
          goOnIf(lanes.live.get().any());
          advance(lanes);
        });
        const escaped = lanes.escaped.get();
        k.when(escaped.any(), () => {
          const where = escaped.select(start.index, inputs.count.spread());
          measure(k, lanes.escape, shape, inputs).forEach((result, n) =>
            outputs[n]!.scatter(where, result),
          );
        });
        const atLimit = exists
          .andNot(escaped)
          .and(lanes.count.get().atLeast(inputs.limit.spread()));
        undecided.set(undecided.get().add(atLimit.popcount()));
        active.append(lanes.live.get(), lanes.lane);
      });
    });
    return [undecided.get()];
  },
};
