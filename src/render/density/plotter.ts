import { copyOut } from '../../kernel/backends/arena.js';
import type { Processor } from '../../kernel/backends/processor.js';
import type { DensityPicture, Size } from '../../timeline/frame.js';
import type { Batch } from './batch.js';
import { histogramLength } from './histogram.js';
import { draw, type SampleRange, type SamplingMap } from './sampling-map.js';
import { windowsOf } from './symmetry.js';
import { Tracer } from './tracer.js';

/** Sums the hits of samples. */
export interface Plotter {
  readonly batch: Batch;
  /** Plots the batch's first `count` samples. Once this returns or resolves, it may be refilled. */
  plot(count: number): void | Promise<void>;
  /** The sums, whole numbers in a buffer of their own: each pixel's in turn, in reading order. */
  finish(): Float64Array | Promise<Float64Array>;
}

/** Plots in double precision, on this thread. */
export function cpuPlotter(processor: Processor, picture: DensityPicture, size: Size): Plotter {
  const tracer = new Tracer(processor, picture, size);
  const histogram = processor.arena.doubles(histogramLength(picture, size)).fill(0);
  return {
    batch: tracer.batch,
    plot: (count) => tracer.plot(count, histogram),
    finish: () => copyOut(histogram),
  };
}

export async function plotRange(
  plotter: Plotter,
  picture: DensityPicture,
  map: SamplingMap,
  range: SampleRange,
): Promise<Float64Array> {
  for (const count of draw(map, windowsOf(picture), picture.sampling.seed, range, plotter.batch))
    await plotter.plot(count);
  return plotter.finish();
}
