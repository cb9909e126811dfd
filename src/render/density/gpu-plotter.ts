import type { Arena } from '../../kernel/backends/arena.js';
import { SUM_BYTES, type Adapter, type Gpu } from '../../kernel/backends/gpu/device.js';
import {
  affordableThreads,
  beyondKernel,
  CONVERGES,
  TOO_DEEP,
  withReachableRadius,
} from '../../kernel/backends/gpu/limits.js';
import { OUT_OF_RANGE } from '../../kernel/backends/gpu/print.js';
import { withSums, type Sums } from '../../kernel/backends/gpu/sums.js';
import type { Processor } from '../../kernel/backends/processor.js';
import { devicePlotKernel, MAX_PIXELS } from '../../kernel/loops/density/gpu.js';
import { bitsNeeded } from '../../timeline/depth.js';
import type { DensityPicture, Size } from '../../timeline/frame.js';
import { explodes } from '../dynamics.js';
import { allocateBatch, BATCH_SAMPLES, densityInputsOf } from './batch.js';
import { histogramLength } from './histogram.js';
import { cpuPlotter, type Plotter } from './plotter.js';
import { windowsOf } from './symmetry.js';

/**
 * Floats are a lattice. A pixel that spans n of them holds one more or fewer than its neighbor,
 * which shows as stripes of contrast 1/n. This leaves n at least 2^9.
 */
const USABLE_BITS = 14;
/** A sampling window this narrow, relative to its coordinates, spans 2^13 floats a side. */
const NARROWEST_WINDOW = 2 ** -10;

/** Several batches, since one would leave most of a large GPU idle. */
const DISPATCH_SAMPLES = 2 ** 18;
const COLUMNS = ['cRe', 'cIm', 'zRe', 'zIm', 'weights'] as const;

const deviceInputsOf: typeof densityInputsOf = (arena, picture, size) => {
  const { shape, values } = densityInputsOf(arena, picture, size);
  return { shape, values: explodes(picture.dynamics) ? withReachableRadius(values) : values };
};

/** Why a GPU cannot plot this picture, as the end of "frames that …"; undefined if it can. */
export function beyondGpu(
  adapter: Adapter,
  arena: Arena,
  picture: DensityPicture,
  size: Size,
): string | undefined {
  if (picture.dynamics.converge !== null) return CONVERGES;
  if (bitsNeeded(picture.view, size) > USABLE_BITS) return TOO_DEEP;
  const sides = windowsOf(picture).flatMap(({ re, im }) => [re, im]);
  if (sides.some(([low, high]) => high - low < NARROWEST_WINDOW * Math.max(1, -low, high))) {
    return "sample too narrow a window for the GPU's single precision";
  }
  const bytes = histogramLength(picture, size) * SUM_BYTES;
  if (bytes > adapter.bufferBytes || size.width * size.height > MAX_PIXELS) {
    return 'have too large a histogram for the GPU';
  }
  const { shape, values } = deviceInputsOf(arena, picture, size);
  const windows = Float64Array.from(sides.flat());
  const fixed = Float64Array.from(Object.values(picture.dynamics.z0));
  return beyondKernel(devicePlotKernel(shape), { ...values, windows, fixed });
}

/** Plots in single precision. The few orbits that outgrow it are redone on this thread. */
function gpuPlotter(
  sums: Sums,
  processor: Processor,
  picture: DensityPicture,
  size: Size,
): Plotter {
  const { shape, values } = deviceInputsOf(processor.arena, picture, size);
  const kernel = devicePlotKernel(shape);
  const fixed = Object.entries(values).map(
    ([name, value]) => [name, typeof value === 'number' ? value : new Float32Array(value)] as const,
  );
  const batch = allocateBatch(processor.arena, picture);
  const capacity = Math.min(DISPATCH_SAMPLES, affordableThreads(kernel, values.limit));
  const queue = COLUMNS.map((name) => [name, new Float32Array(capacity)] as const);
  let queued = 0;
  let exact: Plotter | undefined;

  async function redo(samples: readonly number[]): Promise<void> {
    const plotter = (exact ??= cpuPlotter(processor, picture, size));
    for (const [name, column] of queue) plotter.batch[name].set(samples.map((n) => column[n]!));
    await plotter.plot(samples.length);
  }

  async function dispatch(): Promise<void> {
    const samples = queue.map(([name, column]) => [name, column.slice(0, queued)] as const);
    const passed = Object.fromEntries([...fixed, ...samples]);
    const results = await sums.add({ kernel, values: passed, threads: queued });
    const unknown: number[] = [];
    for (let n = 0; n < queued; n++)
      if (results[n * kernel.results] === OUT_OF_RANGE) unknown.push(n);
    while (unknown.length > 0) await redo(unknown.splice(0, BATCH_SAMPLES));
    queued = 0;
  }

  return {
    batch,
    async plot(count) {
      for (let first = 0; first < count;) {
        const end = Math.min(count, first + capacity - queued);
        for (const [name, column] of queue) column.set(batch[name].subarray(first, end), queued);
        queued += end - first;
        first = end;
        if (queued === capacity) await dispatch();
      }
    },
    async finish() {
      if (queued > 0) await dispatch();
      const histogram = await sums.read();
      (await exact?.finish())?.forEach((sum, n) => (histogram[n]! += sum));
      return histogram;
    },
  };
}

/** Runs `work` with a plotter whose histogram stays on the GPU until the work ends or fails. */
export function withGpuPlotter<T>(
  gpu: Gpu,
  processor: Processor,
  picture: DensityPicture,
  size: Size,
  work: (plotter: Plotter) => Promise<T>,
): Promise<T> {
  return withSums(gpu, histogramLength(picture, size), (sums) =>
    processor.arena.scope(() => work(gpuPlotter(sums, processor, picture, size))),
  );
}
