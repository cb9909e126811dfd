import { PLANE, planeOrbits, type EscapeShape, type Measures } from './plane.js';
import type { Builder, Inputs, Kernel } from '../../language/builder.js';
import type { Mask, Vec } from '../../language/values.js';
import { trace } from './trace.js';
import { printGpuJs } from '../../backends/gpu/print-gpu-js.js';
import { printedByShape } from '../../backends/gpu/printed.js';

/** The value of an orbit that stays, since a GPU need not have an infinity. */
export const INSIDE = -1;
/** With more, a division in single precision might give a thread the wrong shift. */
export const MAX_THREADS = 2 ** 20;

/** One orbit a thread: all `count` points at the first shift, then all at the second, and so on. */
export const THREADS = {
  thread: 'int',
  count: 'real',
  u: 'f32',
  v: 'f32',
  shiftU: 'f32',
  shiftV: 'f32',
} as const;

export function threadPoint(inputs: Inputs<typeof THREADS>): { u: Vec; v: Vec; exists: Mask } {
  const { count, u, v, shiftU, shiftV } = inputs;
  const thread = inputs.thread.spread();
  const shift = thread.add(0.5).div(count).floor();
  const point = thread.sub(shift.mul(count));
  return {
    u: u.gather(point).add(shiftU.gather(shift)),
    v: v.gather(point).add(shiftV.gather(shift)),
    exists: point.less(count),
  };
}

/** What a thread gives: the measures of its orbit if that escaped, and otherwise `INSIDE`. */
export function threadResults(
  k: Builder,
  { slope }: Measures,
  escaped: Mask,
  measure: () => Vec[],
): Vec[] {
  const results = (slope ? [INSIDE, 0, 0] : [INSIDE]).map((n) => k.variable(k.vec(n)));
  k.when(escaped.any(), () => measure().forEach((result, n) => results[n]!.set(result)));
  return results.map((result) => result.get());
}

const SIGNATURE = { ...PLANE, ...THREADS } as const;

const kernel: Kernel<typeof SIGNATURE, EscapeShape> = {
  name: 'gpuEscape',
  signature: SIGNATURE,
  build(k, inputs, shape) {
    const { limit, radiusSquared } = inputs;
    const { u, v, exists } = threadPoint(inputs);
    const orbits = planeOrbits(k, inputs, shape);
    const { z, c, bounded } = orbits.start(u, v);
    const live = bounded ? exists.andNot(bounded) : exists;
    const from = { state: z, live, count: k.vec(0) };
    const { remaining, escape } = trace(k, (at) => orbits.step(at, c), from, limit, radiusSquared);
    return threadResults(k, shape, live.andNot(remaining), () => orbits.measure(escape, c));
  },
};

export const deviceEscapeKernel = printedByShape(kernel, printGpuJs);
