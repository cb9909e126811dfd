/** Consecutive frames of a zoom, fetched together. */
import type { Processor } from '../../kernel/backends/processor.js';
import { SQUARE } from '../../render/strip/resample-kernel.js';
import { heightInPlane, resampler, resamplerBytes } from '../../render/strip/resample.js';
import { cutRows } from '../../render/tile.js';
import type { Size } from '../../timeline/frame.js';
import { encoded } from '../jobs/finish.js';
import type { Job } from '../jobs/job.js';
import { blankFrame, paste, type Rows } from '../jobs/rows.js';

type Frames = Job<'resample'>['frames'];

const BATCH = { frames: 8, pixels: 2 ** 23 };

/** The most frames in one job. */
export const framesInBatch = ({ width, height }: Size): number =>
  Math.max(1, Math.min(BATCH.frames, Math.floor(BATCH.pixels / (width * height))));

/** Room for a tile as an image and in every form, and for what kernels overrun. */
const SCRATCH = { perPixel: 48, fixed: 2 ** 18 };

export const resampleScratch = (frames: Frames): number =>
  frames.reduce(
    (sum, { sight }) => sum + resamplerBytes(sight),
    SCRATCH.perPixel * SQUARE * frames[0]!.size.width + SCRATCH.fixed,
  );

/**
 * A frame reads more texels than the cache holds, and the next reads nearly the same. So the tiles of
 * all the frames go in the order in which they lie in the plane, and each texel comes from memory once.
 */
export async function resample(processor: Processor, frames: Frames): Promise<Rows[]> {
  const wholes = frames.map(({ size, needs, into }) => blankFrame(size, needs, into));
  const tiles = frames.flatMap(({ size, needs, sight }, n) => {
    const imageOf = resampler(processor, size, sight);
    return cutRows(size.height, SQUARE).map((tile) => ({
      height: heightInPlane(sight, size, tile, frames[0]!.sight),
      fetch: () =>
        paste(
          wholes[n]!,
          tile.top * size.width,
          encoded(processor, imageOf(tile), size.width, needs),
        ),
    }));
  });
  for (const { fetch } of tiles.sort((a, b) => b.height - a.height))
    await processor.arena.scope(fetch);
  return wholes;
}
