/**
 * The last steps of a frame, all in linear light:
 *
 *     images, weighted and added in rectangles ─▶ motion blur ─▶ glow ─▶ captions ─▶ encoding
 */
import type { Processor } from '../kernel/backends/processor.js';
import type { Size } from '../numeric/size.js';
import { captioner } from './captions.js';
import { ENCODERS } from './encode.js';
import {
  blankFrame,
  colorsIn,
  hasEffects,
  hasOneColor,
  paste,
  planesFor,
  type Boxed,
  type Effects,
  type FrameBuffer,
  type WholeFrame,
} from './frame-buffer.js';
import { glower } from './glow.js';
import {
  addImage,
  blackImage,
  copyImage,
  packedImage,
  partOf,
  staleImage,
  type Image,
} from './image.js';
import { motionBlur } from './motion-blur.js';
import { cutRows, type Tile } from './tile.js';

/** Each image is packed, with the planes that the formats need. */
export interface Composite extends WholeFrame, Effects {
  readonly images: readonly Boxed<Float32Array>[];
}

/** Encodes the image of some rows, from `top` down, in each color format. The results are in the arena. */
export function encoded(
  processor: Processor,
  image: Image,
  { size, formats }: WholeFrame,
  top: number,
): FrameBuffer {
  const place = { columns: size.width, top };
  return Object.fromEntries(
    colorsIn(formats).map((format) => [format, ENCODERS[format](processor, image, place)]),
  );
}

/** This many rows of a frame stay in the CPU's cache between steps. */
const CACHED_ROWS = 32;

export const cachedTiles = (processor: Processor, { height }: Size, rows = CACHED_ROWS): Tile[] =>
  cutRows(height, processor.atOnce(rows, height));

/** Encodes a frame tile by tile. */
export async function encodedFrame(
  processor: Processor,
  frame: WholeFrame,
  imageOf: (tile: Tile) => Image,
  tileRows?: number,
): Promise<FrameBuffer> {
  const { size, formats, into } = frame;
  const whole = blankFrame(size, colorsIn(formats), into);
  for (const tile of cachedTiles(processor, size, tileRows)) {
    await processor.arena.scope(() =>
      paste(whole, tile.top * size.width, encoded(processor, imageOf(tile), frame, tile.top)),
    );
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
  const formats = colorsIn(frame.formats).slice(0, 1);
  const middle = { top: 2 * Math.floor(height / 4), rows: Math.min(2, height) };
  for (const { top, rows } of [middle, { top: 0, rows: height }]) {
    const part = { size: { width, height: rows }, formats };
    const colors = await encodedFrame(processor, part, (tile) =>
      within(image, frame.size, { ...tile, top: top + tile.top }),
    );
    // Copies from a GPU complete only at the next read, so force a read.
    if (processor.isDevice) await arena.read(arena.doubles(1));
    if (!hasOneColor(colors, width * rows)) return false;
  }
  return true;
}

/** Applies the effects to a frame's whole image, and encodes it. The image must have begun black. */
export async function encodedWithEffects(
  processor: Processor,
  frame: WholeFrame & Effects,
  sharp: Image,
): Promise<FrameBuffer> {
  const { size, flow, glow, captions = [] } = frame;
  const wasFlat = await isFlat(processor, frame, sharp);
  const image = flow ? motionBlur(processor, sharp, size, flow) : sharp;
  const glowing = glow ? glower(processor, { ...image, ...size }, glow) : (part: Image) => part;
  const captioned = captioner(processor, captions, size);
  const whole = await encodedFrame(processor, frame, (tile) =>
    captioned(glowing(within(image, size, tile), tile.top), tile.top),
  );
  return wasFlat ? { ...whole, isFlat: true } : whole;
}

export async function composite(processor: Processor, frame: Composite): Promise<FrameBuffer> {
  const { arena } = processor;
  const { size, images } = frame;
  const planes = planesFor(frame.formats);

  /** Adds the images to `sum`, which is the frame's image within a tile. */
  function added(sum: Image, tile: Tile): Image {
    const scratch = staleImage(arena, sum.count, planes);
    for (const { weight, value, box } of images) {
      const top = Math.max(tile.top, box.top);
      const rows = Math.min(tile.top + tile.rows, box.top + box.height) - top;
      if (rows <= 0) continue;
      const part = within(packedImage(value, planes), box, { top: top - box.top, rows });
      const copy = copyImage(partOf(scratch, 0, part.count), part);
      const covered = partOf(sum, (top - tile.top) * size.width + box.left, box.width);
      addImage(processor, covered, copy, weight, { rows, stride: size.width });
    }
    return sum;
  }
  if (!hasEffects(frame))
    return encodedFrame(processor, frame, (tile) =>
      added(blackImage(arena, tile.rows * size.width, planes), tile),
    );

  const sharp = blackImage(arena, size.width * size.height, planes);
  for (const tile of cachedTiles(processor, size))
    await arena.scope(() => added(within(sharp, size, tile), tile));
  return encodedWithEffects(processor, frame, sharp);
}
