import { printWgsl } from '../../backends/gpu/print-wgsl.js';
import { printedByShape } from '../../backends/gpu/printed.js';
import type { Kernel } from '../../language/builder.js';
import { inCardioidOrBulb } from '../escape/plane.js';
import { trace } from '../escape/trace.js';
import {
  endTest,
  followOrbit,
  hitsOf,
  lengthsOf,
  ORBITS,
  orbitStep,
  SCREEN,
  type DensityShape,
} from './orbits.js';

/** A pixel's index is held in a float, which is exact up to this. */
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
  name: 'gpuDensity',
  signature: SIGNATURE,
  build(k, inputs, shape) {
    const { thread, limit } = inputs;
    const c = { re: inputs.cRe.at(thread), im: inputs.cIm.at(thread) };
    const z0 = { re: inputs.zRe.at(thread), im: inputs.zIm.at(thread) };
    const weight = inputs.weights.at(thread);
    const step = orbitStep(k, inputs, shape);

    const exists = weight.above(0);
    const live = shape.cardioid ? exists.andNot(inCardioidOrBulb(c)) : exists;
    const { remaining, last } = trace(
      k,
      (z) => step.next(z, c),
      { state: step.start(z0), live, count: k.vec(0) },
      limit,
      endTest(inputs, shape),
    );
    const count = live.andNot(remaining).select(last.count, limit.spread().add(1));
    const lengths = lengthsOf(inputs, shape, count);
    const longest = lengths.reduce((a, b) => a.max(b));

    k.when(longest.above(0).any(), () => {
      const hitsAt = hitsOf(k, inputs, shape, { c, z0, weight, lengths });
      followOrbit(k, inputs, step, { c, z0, longest }, (z, before) => {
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

export const devicePlotKernel = printedByShape(kernel, (program, { planes }) =>
  printWgsl(program, planes),
);
