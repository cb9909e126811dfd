/**
 * The last steps of a frame, all in linear light:
 *
 *     images, weighted and added in rectangles ─▶ motion blur ─▶ glow ─▶ overlays ─▶ encoding
 */
import { fill } from '../kernel/backends/arena.js';
import type { Processor } from '../kernel/backends/processor.js';
import type { Boxed } from '../numeric/box.js';
import type { Size } from '../numeric/size.js';
import { premultiplied } from '../palette/color-spaces.js';
import type { Color } from '../palette/palette.js';
import { ENCODERS } from './encode.js';
import {
  blankFrame,
  colorsIn,
  hasEffects,
  hasInk,
  hasOneColor,
  isLight,
  paste,
  planesFor,
  type Effects,
  type FrameBuffer,
  type WholeFrame,
} from './frame-buffer.js';
import { glower, gridOf, smallCopyOf } from './glow.js';
import {
  addImage,
  blackImage,
  CHANNELS,
  copyImage,
  packedImage,
  partOf,
  staleImage,
  WITH_ALPHA,
  type Image,
} from './image.js';
import { motionBlur } from './motion-blur.js';
import { overlayer } from './overlay.js';
import { cutRows, type Tile } from './tile.js';
import type { Sized } from './resize.js';

/** The part of a frame that one job finishes. */
interface Part {
  /** The rows to give. */
  readonly tile: Tile;
  /** Those rows, and the ones around them that motion blur reads. */
  readonly held: Tile;
  /** Glow's small copy of the frame, packed. It is needed unless the whole frame is held. */
  readonly small?: Float32Array | undefined;
}

/** A frame, or one `band` of it. */
type Framed = WholeFrame & { readonly band?: Part };

function partIn({ band, size }: Framed): Part {
  const all = { top: 0, rows: size.height };
  return band ?? { tile: all, held: all };
}

/** Each image is packed, with or without alpha. */
export interface Composite extends Framed, Effects {
  readonly images: readonly Boxed<Float32Array>[];
  /** What lies behind the images, if not transparent black. */
  readonly background?: Color | undefined;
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

/** The cached tiles within some rows of a frame. */
const tilesWithin = (
  processor: Processor,
  { width }: Size,
  { top, rows }: Tile,
  tileRows?: number,
): Tile[] =>
  cachedTiles(processor, { width, height: rows }, tileRows).map((tile) => ({
    ...tile,
    top: top + tile.top,
  }));

/** Encodes a frame, or its band, tile by tile. */
export async function encodedFrame(
  processor: Processor,
  frame: Framed,
  imageOf: (tile: Tile) => Image,
  tileRows?: number,
): Promise<FrameBuffer> {
  const { size, formats, into } = frame;
  const { top, rows } = partIn(frame).tile;
  const whole = blankFrame({ ...size, height: rows }, colorsIn(formats), into);
  for (const tile of tilesWithin(processor, size, { top, rows }, tileRows)) {
    await processor.arena.scope(() =>
      paste(
        whole,
        (tile.top - top) * size.width,
        encoded(processor, imageOf(tile), frame, tile.top),
      ),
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
  if (formats.every(isLight)) return false;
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

/** Applies the effects to the image of a frame's held rows, and encodes it. The image must have begun black. */
export async function encodedWithEffects(
  processor: Processor,
  frame: Framed & Effects,
  sharp: Image,
): Promise<FrameBuffer> {
  const { size, flow, glow } = frame;
  const { tile, held, small } = partIn(frame);
  const wasFlat = !frame.band && hasInk(frame) && (await isFlat(processor, frame, sharp));
  const image = flow ? motionBlur(processor, sharp, size, flow, held) : sharp;
  function smallCopy(): Sized {
    if (!small) return smallCopyOf(processor, { ...image, ...size });
    const given = packedImage(small, CHANNELS);
    return { ...copyImage(blackImage(processor.arena, given.count), given), ...gridOf(size, 0) };
  }
  const glowing = glow
    ? glower(processor, smallCopy(), { size, tile, glow })
    : (part: Image) => part;
  const overlaid = overlayer(processor, frame, size, tile);
  const whole = await encodedFrame(processor, frame, ({ top, rows }) =>
    overlaid(glowing(within(image, size, { top: top - held.top, rows }), top), top),
  );
  return wasFlat ? { ...whole, isFlat: true } : whole;
}

export async function composite(processor: Processor, frame: Composite): Promise<FrameBuffer> {
  const { arena } = processor;
  const { size, images } = frame;
  const planes = planesFor(frame.formats);

  /** Adds the images to `sum`, which is the frame's image within a tile. */
  function added(sum: Image, tile: Tile): Image {
    const scratch = staleImage(arena, sum.count, WITH_ALPHA);
    if (frame.background)
      premultiplied(frame.background)
        .slice(0, planes)
        .forEach((light, plane) =>
          fill(sum.light.subarray(plane * sum.pitch, plane * sum.pitch + sum.count), light),
        );
    for (const { value, box, ...blend } of images) {
      const top = Math.max(tile.top, box.top);
      const rows = Math.min(tile.top + tile.rows, box.top + box.height) - top;
      if (rows <= 0) continue;
      const own = value.length / (box.width * box.height);
      const part = within(packedImage(value, own), box, { top: top - box.top, rows });
      const copy = copyImage({ ...partOf(scratch, 0, part.count), planes: own }, part);
      const covered = partOf(sum, (top - tile.top) * size.width + box.left, box.width);
      addImage(processor, covered, copy, blend, { rows, stride: size.width });
    }
    return sum;
  }
  if (!hasEffects(frame))
    return encodedFrame(processor, frame, (tile) =>
      added(blackImage(arena, tile.rows * size.width, planes), tile),
    );

  const { held } = partIn(frame);
  const sharp = blackImage(arena, size.width * held.rows, planes);
  for (const tile of tilesWithin(processor, size, held))
    await arena.scope(() =>
      added(within(sharp, size, { ...tile, top: tile.top - held.top }), tile),
    );
  return encodedWithEffects(processor, frame, sharp);
}
