/** The last stages of a frame, on a thread: cross-fade, motion blur, glow, captions, and encoding. */
import { SQUARE } from '../../escape/zoom/strip/resample-kernel.js';
import { captioner } from '../../image/captions.js';
import { ENCODERS, type Placement } from '../../image/encode.js';
import { glower } from '../../image/glow.js';
import {
  addImage,
  blackImage,
  copyImage,
  packedImage,
  partOf,
  staleImage,
  type Image,
} from '../../image/image.js';
import { motionBlur } from '../../image/motion-blur.js';
import { cutRows, type Tile } from '../../image/tile.js';
import type { Processor } from '../../kernel/backends/processor.js';
import type { Size } from '../../numeric/size.js';
import {
  blankFrame,
  colorsIn,
  paste,
  planesFor,
  type FrameBuffer,
  type OutputFormats,
} from './frame-buffer.js';
import { hasEffects, type FinishedFrame, type Job, type WholeFrame } from './job.js';
import { hasOneColor } from './one-color.js';

/** Encodes an image in each needed color format. The results are in the arena. */
export function encoded(
  processor: Processor,
  image: Image,
  place: Placement,
  needs: OutputFormats,
): FrameBuffer {
  return Object.fromEntries(
    colorsIn(needs).map((form) => [form, ENCODERS[form](processor, image, place)]),
  );
}

/** Cuts a frame into tiles small enough to stay in the CPU's cache between stages. */
export const cachedTiles = (processor: Processor, { height }: Size, rows = SQUARE): Tile[] =>
  cutRows(height, processor.atOnce(rows, height));

/** Encodes a frame tile by tile. */
export async function encodedFrame(
  processor: Processor,
  { size, needs, into }: WholeFrame,
  imageOf: (tile: Tile) => Image,
  tileRows?: number,
): Promise<FrameBuffer> {
  const whole = blankFrame(size, colorsIn(needs), into);
  for (const tile of cachedTiles(processor, size, tileRows)) {
    await processor.arena.scope(() => {
      const place = { columns: size.width, top: tile.top };
      paste(whole, tile.top * size.width, encoded(processor, imageOf(tile), place, needs));
    });
  }
  return whole;
}

/** The part of a frame's image that a tile covers. */
export const within = (image: Image, { width }: Size, { top, rows }: Tile): Image =>
  partOf(image, top * width, rows * width);

/** Whether an image would be encoded as one color. Its two middle rows are tried first, and rule most out. */
async function isFlat(processor: Processor, frame: WholeFrame, image: Image): Promise<boolean> {
  const { arena } = processor;
  const { width, height } = frame.size;
  const needs = colorsIn(frame.needs).slice(0, 1);
  const middle = { top: 2 * Math.floor(height / 4), rows: Math.min(2, height) };
  for (const { top, rows } of [middle, { top: 0, rows: height }]) {
    const colors = await encodedFrame(processor, { size: { width, height: rows }, needs }, (tile) =>
      within(image, frame.size, { ...tile, top: top + tile.top }),
    );
    // Copies from a GPU complete only at the next read, so force a read.
    if (processor.isDevice) await arena.read(arena.doubles(1));
    if (!hasOneColor(colors, width * rows)) return false;
  }
  return true;
}

/** Encodes a frame whose whole image is in the arena, with its effects. The image must have begun black. */
export async function encodedImage(
  processor: Processor,
  frame: FinishedFrame,
  sharp: Image,
): Promise<FrameBuffer> {
  const { size, flow, glow, captions = [] } = frame;
  const wasFlat = await isFlat(processor, frame, sharp);
  const image = flow ? motionBlur(processor, sharp, size, flow) : sharp;
  const glowing = glow ? glower(processor, { ...image, ...size }, glow) : (part: Image) => part;
  const captioned = captioner(processor, captions, size);
  const rows = await encodedFrame(processor, frame, (tile) =>
    captioned(glowing(within(image, size, tile), tile.top), tile.top),
  );
  return wasFlat ? { ...rows, isFlat: true } : rows;
}

export async function finish(processor: Processor, job: Job<'finish'>): Promise<FrameBuffer> {
  const { arena } = processor;
  const { size, pictures } = job;
  const planes = planesFor(job.needs);

  function fade(sum: Image, tile: Tile): Image {
    const part = staleImage(arena, sum.count, planes);
    for (const { weight, value } of pictures)
      addImage(
        processor,
        sum,
        copyImage(part, within(packedImage(value, planes), size, tile)),
        weight,
      );
    return sum;
  }
  if (!hasEffects(job))
    return encodedFrame(processor, job, (tile) =>
      fade(blackImage(arena, tile.rows * size.width, planes), tile),
    );

  const sharp = blackImage(arena, size.width * size.height, planes);
  for (const tile of cachedTiles(processor, size))
    await arena.scope(() => fade(within(sharp, size, tile), tile));
  return encodedImage(processor, job, sharp);
}
