/** A reviewed frame's pixels, and their PNG. */
import sharp from 'sharp';
import { LIMITS } from '../keys/limits.js';
import type { Size } from '../numeric/size.js';
import { hashOfParts } from './places.js';

/** Rows of red, green and blue bytes. */
export interface Bitmap extends Size {
  /**
   * The pixels that are compared. With alpha, they are laid on a checkerboard, so that a change of alpha
   * shows.
   */
  readonly rgb: Uint8Array;
  /** The pixels that are stored, if there is alpha. */
  readonly rgba?: Uint8Array;
}

/**
 * The checkerboard's two grays. Its squares are single pixels, so that no small change of alpha can hide in a
 * square of its own color.
 */
const CHECKS = [64, 192];

/** From bytes with or without straight alpha. */
export function bitmapOf({ width, height }: Size, bytes: Uint8Array): Bitmap {
  if (bytes.length === 3 * width * height) return { width, height, rgb: bytes };
  const rgb = new Uint8Array(3 * width * height).map((_, index) => {
    const pixel = Math.floor(index / 3);
    const check = CHECKS[((pixel % width) + Math.floor(pixel / width)) % 2]!;
    const [level, alpha] = [bytes[pixel + index]!, bytes[4 * pixel + 3]! / 255];
    return Math.round(check + (level - check) * alpha);
  });
  return { width, height, rgb, rgba: bytes };
}

/** A hash of the pixels and not of the file, so that an optimizer may compress the PNG again. */
export const hashOf = ({ rgb }: Bitmap): string => hashOfParts(rgb).slice(0, 16);

export function encodePng({ width, height, rgb, rgba }: Bitmap): Promise<Buffer> {
  return sharp(rgba ?? rgb, { raw: { width, height, channels: rgba ? 4 : 3 } })
    .png({ compressionLevel: 9, adaptiveFiltering: true })
    .toBuffer();
}

/** Undefined for a damaged file. One that an optimizer has made gray or indexed is still read. */
export async function decodePng(png: Buffer): Promise<Bitmap | undefined> {
  try {
    const { data, info } = await sharp(png, { limitInputPixels: LIMITS.reviewSide ** 2 })
      .toColourspace('srgb')
      .raw()
      .toBuffer({ resolveWithObject: true });
    return bitmapOf(info, data);
  } catch {
    return undefined;
  }
}

const MARK = [255, 64, 160];

/** The image in dim gray, with the pixels of `mask` in a bright color. */
export function highlight(image: Bitmap, mask: Uint8Array): Bitmap {
  const { rgb } = image;
  const marked = rgb.map((_, index) => {
    const channel = index % 3;
    const at = index - channel;
    return mask[at / 3] ? MARK[channel]! : 16 + (rgb[at]! + rgb[at + 1]! + rgb[at + 2]!) / 9;
  });
  return { width: image.width, height: image.height, rgb: marked };
}
