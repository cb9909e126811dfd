/** The escape loop of a GPU: one orbit a thread, in single precision. */
import { printGpuJs } from '../../backends/gpu/print-gpu-js.js';
import { printedByShape } from '../../backends/gpu/printed.js';
import type { Kernel } from '../../language/builder.js';
import { Bundle } from '../../language/bundles.js';
import { Measurer } from '../../measures/measurer.js';
import type { State } from '../../orbit.js';
import { threadPoint, threadResults, THREADS, type Portion } from '../threads.js';
import { MEASURING, PLANE, planeOrbits, type EscapeShape } from './plane.js';
import { trace } from './trace.js';

const SIGNATURE = { ...PLANE, ...MEASURING, ...THREADS } as const;

const kernel: Kernel<typeof SIGNATURE, EscapeShape & Portion> = {
  name: 'gpuEscape',
  signature: SIGNATURE,
  build(k, inputs, shape) {
    const { u, v, exists } = threadPoint(inputs);
    const orbits = planeOrbits(k, inputs, shape);
    const measurer = new Measurer(k, shape.measures, inputs.settings);
    const { z, c, bounded } = orbits.start(u, v);
    const carried = new Bundle(k, measurer.start());
    function step(state: State): State {
      const next = orbits.step(state, c);
      carried.set(measurer.step(carried.get(), { z: next.value, c }));
      return next;
    }
    const live = bounded ? exists.andNot(bounded) : exists;
    const from = { state: z, live, count: k.vec(0), looksBack: orbits.looksBack };
    const { remaining, last } = trace(k, step, from, inputs.limit, orbits.endings);
    return threadResults(k, shape, live.andNot(remaining), () =>
      measurer.finish(orbits.end(last, c), carried.get()),
    );
  },
};

export const deviceEscapeKernel = printedByShape(kernel, printGpuJs);
