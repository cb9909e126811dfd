/** The last stages of a frame, on a thread: cross-fade, motion blur, and encoding. */
import { ENCODERS } from '../../color/encode.js';
import {
  addImage,
  blackImage,
  copyImage,
  packedImage,
  partOf,
  staleImage,
} from '../../color/image.js';
import type { Image } from '../../color/image.js';
import type { Processor } from '../../kernel/backends/processor.js';
import { smear } from '../../render/motion-blur.js';
import { SQUARE } from '../../render/strip/resample-kernel.js';
import { cutRows, type Tile } from '../../render/tile.js';
import type { Job, WholeFrame } from './job.js';
import { blankFrame, colorsIn, paste, type Needs, type Rows } from './rows.js';

/** The image's colors, in the arena. */
export function encoded(processor: Processor, image: Image, width: number, needs: Needs): Rows {
  return Object.fromEntries(
    colorsIn(needs).map((form) => [form, ENCODERS[form](processor, image, width)]),
  );
}

/** Encodes a frame tile by tile, so that each is still in the cache. */
export async function encodedFrame(
  processor: Processor,
  { size, needs, into }: WholeFrame,
  imageOf: (tile: Tile) => Image,
  tiles = cutRows(size.height, SQUARE),
): Promise<Rows> {
  const whole = blankFrame(size, colorsIn(needs), into);
  for (const tile of tiles) {
    await processor.arena.scope(() => {
      paste(whole, tile.top * size.width, encoded(processor, imageOf(tile), size.width, needs));
    });
  }
  return whole;
}

export async function finish(processor: Processor, job: Job<'finish'>): Promise<Rows> {
  const { arena } = processor;
  const { size, pictures, flow } = job;
  const within = (image: Image, { top, rows }: Tile): Image =>
    partOf(image, top * size.width, rows * size.width);

  function fade(sum: Image, tile: Tile): Image {
    const part = staleImage(arena, sum.count);
    for (const { weight, value } of pictures)
      addImage(processor, sum, copyImage(part, within(packedImage(value), tile)), weight);
    return sum;
  }
  if (!flow)
    return encodedFrame(processor, job, (tile) =>
      fade(blackImage(arena, tile.rows * size.width), tile),
    );

  const sharp = blackImage(arena, size.width * size.height);
  for (const tile of cutRows(size.height, SQUARE))
    await arena.scope(() => fade(within(sharp, tile), tile));
  const blurred = smear(processor, sharp, size, flow);
  return encodedFrame(processor, job, (tile) => within(blurred, tile));
}
