import { PLANE, planeOrbits, type EscapeShape } from '../escape.js';
import { buildProgram, type Kernel } from '../language/builder.js';
import { trace } from '../trace.js';
import type { DeviceKernel } from './device.js';
import { printGpuJs } from './print-gpu-js.js';

/** The value of an orbit that stays, since a GPU need not have an infinity. */
export const INSIDE = -1;
/** With more, a division in single precision might give a thread the wrong shift. */
export const MAX_THREADS = 2 ** 20;

const SIGNATURE = {
  ...PLANE,
  thread: 'int',
  count: 'real',
  u: 'f32',
  v: 'f32',
  shiftU: 'f32',
  shiftV: 'f32',
} as const;

/** One orbit a thread: all `count` points at the first shift, then all at the second, and so on. */
const kernel: Kernel<typeof SIGNATURE, EscapeShape> = {
  signature: SIGNATURE,
  build(k, inputs, shape) {
    const { count, u, v, shiftU, shiftV, limit, radiusSquared } = inputs;
    const thread = inputs.thread.spread();
    const shift = thread.add(0.5).div(count).floor();
    const point = thread.sub(shift.mul(count));

    const orbits = planeOrbits(k, inputs, shape);
    const { z, c, bounded } = orbits.start(
      u.gather(point).add(shiftU.gather(shift)),
      v.gather(point).add(shiftV.gather(shift)),
    );
    const exists = point.less(count);
    const live = bounded ? exists.andNot(bounded) : exists;
    const from = { state: z, live, count: k.vec(0) };
    const { remaining, escape } = trace(k, (at) => orbits.step(at, c), from, limit, radiusSquared);

    const results = (shape.slope ? [INSIDE, 0, 0] : [INSIDE]).map((n) => k.variable(k.vec(n)));
    k.when(live.andNot(remaining).any(), () => {
      orbits.measure(escape).forEach((result, n) => results[n]!.set(result));
    });
    return results.map((result) => result.get());
  },
};

const printed = new Map<string, DeviceKernel>();

export function deviceEscapeKernel(shape: EscapeShape): DeviceKernel {
  const key = JSON.stringify(shape);
  const found =
    printed.get(key) ?? printGpuJs(buildProgram(kernel, shape, { width: 1, device: true }));
  printed.set(key, found);
  return found;
}
