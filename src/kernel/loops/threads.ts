/** How the escape loops of a GPU take their points, and give their results. */
import type { Builder, Inputs } from '../language/builder.js';
import type { Mask, Vec } from '../language/values.js';
import { channelsOf } from '../measures/field.js';
import { namesIn, type MeasureShape } from '../measures/measurer.js';

/** The count of an orbit that stays, since a GPU need not have an infinity. */
export const INSIDE = -1;
/** With more, a division in single precision might give a thread the wrong shift. */
export const MAX_THREADS = 2 ** 20;

/** One orbit a thread: all `count` points at the first shift, then all at the second, and so on. */
export const THREADS = {
  thread: 'int',
  count: 'real',
  u: 'f32',
  v: 'f32',
  /** In pairs, since a GPU need not bind more than eight arrays. */
  shifts: 'f32',
} as const;

export function threadPoint(inputs: Inputs<typeof THREADS>): { u: Vec; v: Vec; exists: Mask } {
  const { count, u, v, shifts } = inputs;
  const thread = inputs.thread.spread();
  const shift = thread.add(0.5).div(count).floor();
  const point = thread.sub(shift.mul(count));
  return {
    u: u.gather(point).add(shifts.gather(shift.twice())),
    v: v.gather(point).add(shifts.gather(shift.twice(), 1)),
    exists: point.less(count),
  };
}

/** gpu.js gives four numbers for each thread, and one is the seal. */
const CHANNELS_A_THREAD = 3;

/** The channels of a field that one kernel gives. */
export interface Portion {
  readonly measures: readonly MeasureShape[];
  readonly channels: readonly number[];
}

/** The shapes of the kernels that together give all of a field. */
export function portionsOf<Shape extends Pick<Portion, 'measures'>>(
  shape: Shape,
): (Shape & Portion)[] {
  const all = [...channelsOf(namesIn(shape.measures)).keys()];
  return all
    .filter((channel) => channel % CHANNELS_A_THREAD === 0)
    .map((first) => ({ ...shape, channels: all.slice(first, first + CHANNELS_A_THREAD) }));
}

/** What a thread gives: its portion of the measures if its orbit ended, and otherwise `INSIDE`. */
export function threadResults(
  k: Builder,
  { channels }: Portion,
  ended: Mask,
  measure: () => Vec[],
): Vec[] {
  const results = channels.map(() => k.variable(k.vec(INSIDE)));
  k.when(ended.any(), () => {
    const measured = measure();
    channels.forEach((channel, n) => results[n]!.set(measured[channel]!));
  });
  return results.map((result) => result.get());
}
