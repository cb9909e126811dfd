import { clear } from '../../kernel/backends/arena.js';
import type { CpuProcessor } from '../../kernel/backends/cpu-processor.js';
import type { Size } from '../../numeric/size.js';
import type { DensityPicture } from '../picture.js';
import { histogramLength } from './histogram.js';
import { seedOf } from './runs.js';
import type { SampleRange, SamplingMap } from './sampling-map.js';
import { Tracer } from './tracer.js';

/** The hits of a range of samples, as whole numbers. See `HistogramShape`. */
export function plotRange(
  processor: CpuProcessor,
  { picture, size, map }: { picture: DensityPicture; size: Size; map: SamplingMap },
  range: SampleRange,
): Promise<Float64Array> {
  const tracer = new Tracer(processor, picture, size);
  const histogram = processor.arena.doubles(histogramLength(picture, size));
  processor.favor(histogram);
  clear(histogram);
  tracer.plot(tracer.draw(map, seedOf(picture.sampling), range), histogram);
  return processor.arena.read(histogram);
}
