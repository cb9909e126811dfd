/** Resamples consecutive frames of a zoom from its strip, in one batch. */
import type { Job } from '../../engine/job.js';
import { cachedTiles, encoded, encodedWithEffects, within } from '../../image/composite.js';
import {
  blankFrame,
  colorsIn,
  hasEffects,
  hasInk,
  hasOneColor,
  paste,
  planesFor,
  type Effects,
  type FrameBuffer,
  type WholeFrame,
} from '../../image/frame-buffer.js';
import { blackImage, copyImage, type Image } from '../../image/image.js';
import { overlayer } from '../../image/overlay.js';
import type { Tile } from '../../image/tile.js';
import type { Processor } from '../../kernel/backends/processor.js';
import type { Size } from '../../numeric/size.js';
import { SQUARE } from './strip/resample-kernel.js';
import { heightInPlane, resampler, resamplerBytes } from './strip/resample.js';

type Frames = Job<'resample'>['frames'];

const BATCH = { frames: 8, pixels: 2 ** 23 };

/** The most frames in one job. */
export const framesInBatch = ({ width, height }: Size): number =>
  Math.max(1, Math.min(BATCH.frames, Math.floor(BATCH.pixels / (width * height))));

/**
 * Scratch bytes for a tile's image, its ink and all its output formats, and for kernels that overrun an array's end.
 */
const SCRATCH = { perPixel: 256, fixed: 2 ** 18 };

export const resampleScratch = (frames: Frames): number =>
  frames.reduce(
    (sum, { sight }) => sum + resamplerBytes(sight),
    SCRATCH.perPixel * SQUARE * frames[0]!.size.width + SCRATCH.fixed,
  );

/** Collects a frame's tiles in any order, and then returns the frame buffer. */
interface Target {
  take(tile: Tile, image: Image): void;
  rows(): FrameBuffer | Promise<FrameBuffer>;
}

function encodedAtOnce(processor: Processor, frame: WholeFrame): Target {
  const whole = blankFrame(frame.size, frame.formats, frame.into);
  return {
    take: ({ top }, image) =>
      paste(whole, top * frame.size.width, encoded(processor, image, frame, top)),
    rows: () => whole,
  };
}

/** Overlays need no other tile, so each tile gets them while it is in the CPU's cache. */
function overlaidAtOnce(processor: Processor, frame: WholeFrame & Effects): Target {
  const { size } = frame;
  const target = encodedAtOnce(processor, frame);
  const overlaid = overlayer(processor, frame, size, { top: 0, rows: size.height });
  const first = { size, formats: colorsIn(frame.formats).slice(0, 1) };
  let isFlat = hasInk(frame);
  return {
    take(tile, image) {
      isFlat &&= hasOneColor(encoded(processor, image, first, tile.top), image.count) === true;
      target.take(tile, overlaid(image, tile.top));
    },
    rows: async () => ({ ...(await target.rows()), ...(isFlat && { isFlat }) }),
  };
}

/**
 * Blur and glow need the whole image. It is collected in the thread's own arena, since all threads share the
 * heap.
 */
function gathered(processor: Processor, frame: WholeFrame & Effects): Target {
  const { size } = frame;
  const whole = blackImage(processor.arena, size.width * size.height, planesFor(frame.formats));
  return {
    take: (tile, image) => void copyImage(within(whole, size, tile), image),
    rows: () => processor.arena.scope(() => encodedWithEffects(processor, frame, whole)),
  };
}

/**
 * A frame reads more texels than the CPU's cache holds, and the next frame reads nearly the same texels. So
 * the tiles of all the frames are sorted by position in the plane, and each texel is loaded from memory
 * once.
 */
export async function resample(
  own: Processor,
  { frames, heap }: Job<'resample'>,
): Promise<FrameBuffer[]> {
  const processor = own.onHeap(heap);
  const targets = frames.map((frame) => {
    if (!hasEffects(frame)) return encodedAtOnce(processor, frame);
    const isWhole = Boolean(frame.flow ?? frame.glow) || processor.isDevice;
    return isWhole ? gathered(own, frame) : overlaidAtOnce(processor, frame);
  });
  const tiles = frames.flatMap(({ size, sight }, n) => {
    const imageOf = resampler(processor, size, sight);
    return cachedTiles(processor, size, SQUARE).map((tile) => ({
      height: heightInPlane(sight, size, tile, frames[0]!.sight),
      fetch: () => targets[n]!.take(tile, imageOf(tile)),
    }));
  });
  for (const { fetch } of tiles.sort((a, b) => b.height - a.height))
    await processor.arena.scope(fetch);
  const wholes: FrameBuffer[] = [];
  for (const target of targets) wholes.push(await target.rows());
  return wholes;
}
