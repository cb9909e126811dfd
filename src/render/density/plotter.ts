import type { Processor } from '../../kernel/backends/processor.js';
import type { DensityPicture, Size } from '../../timeline/frame.js';
import { histogramLength } from './histogram.js';
import { draw, type SampleRange, type SamplingMap } from './sampling-map.js';
import { windowsOf } from './symmetry.js';
import { Tracer } from './tracer.js';

/** The hits of a range of samples, in double precision: whole numbers, each pixel's in turn, in reading order. */
export function plotRange(
  processor: Processor,
  { picture, size, map }: { picture: DensityPicture; size: Size; map: SamplingMap },
  range: SampleRange,
): Promise<Float64Array> {
  const tracer = new Tracer(processor, picture, size);
  const histogram = processor.arena.doubles(histogramLength(picture, size)).fill(0);
  for (const count of draw(map, windowsOf(picture), picture.sampling.seed, range, tracer.batch))
    tracer.plot(count, histogram);
  return processor.arena.read(histogram);
}
