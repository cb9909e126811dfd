import {
  hitsOf,
  lengthsOf,
  orbitStep,
  ORBITS,
  SCREEN,
  walk,
  type DensityShape,
} from '../density/orbits.js';
import { inCardioidOrBulb } from '../escape.js';
import { buildProgram, type Kernel } from '../language/builder.js';
import { trace } from '../trace.js';
import type { DeviceKernel } from './device.js';
import { printWgsl } from './print-wgsl.js';

/** A pixel's number is a float. */
export const MAX_PIXELS = 2 ** 24;

const SIGNATURE = {
  ...ORBITS,
  ...SCREEN,
  thread: 'int',
  cRe: 'f32',
  cIm: 'f32',
  zRe: 'f32',
  zIm: 'f32',
  weights: 'f32',
  sums: 'f64',
} as const;

/** One sample a thread: its orbit is traced to learn how much of it counts, then again to plot it. */
const kernel: Kernel<typeof SIGNATURE, DensityShape> = {
  signature: SIGNATURE,
  build(k, inputs, shape) {
    const { thread, limit, radiusSquared } = inputs;
    const c = { re: inputs.cRe.at(thread), im: inputs.cIm.at(thread) };
    const z0 = { re: inputs.zRe.at(thread), im: inputs.zIm.at(thread) };
    const weight = inputs.weights.at(thread);
    const step = orbitStep(k, inputs, shape);

    const exists = weight.above(0);
    const live = shape.cardioid ? exists.andNot(inCardioidOrBulb(c)) : exists;
    const { remaining, escape } = trace(
      k,
      ({ value }) => ({ value: step(value, c), rates: [] }),
      { state: { value: z0, rates: [] }, live, count: k.vec(0) },
      limit,
      radiusSquared,
    );
    const count = live.andNot(remaining).select(escape.count, limit.spread().add(1));
    const lengths = lengthsOf(inputs, shape, count);
    const longest = lengths.reduce((a, b) => a.max(b));

    k.when(longest.above(0).any(), () => {
      const hitsAt = hitsOf(k, inputs, shape, { c, z0, weight, lengths });
      walk(k, inputs, step, { c, z0, longest }, (z, before) => {
        for (const hit of hitsAt(z, before)) {
          k.when(hit.visible.any(), () => {
            const pixel = hit.pixel();
            hit.amounts().forEach((amount, plane) => inputs.sums.scatterAdd(pixel, amount, plane));
          });
        }
      });
    });
    return undefined;
  },
};

const printed = new Map<string, DeviceKernel>();

export function devicePlotKernel(shape: DensityShape): DeviceKernel {
  const key = JSON.stringify(shape);
  const found =
    printed.get(key) ??
    printWgsl(buildProgram(kernel, shape, { width: 1, device: true }), shape.planes);
  printed.set(key, found);
  return found;
}
