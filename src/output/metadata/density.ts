/** A picture's print density. */
import type { Sharp } from 'sharp';
import type { Splice } from './embed.js';
import type { FileBytes } from '../../scene/file-bytes.js';

/** A chunk is its data's length, a type, the data and a checksum. This one has 9 bytes of data. */
const DENSITY_CHUNK = Buffer.from('\0\0\0\x09pHYs', 'latin1');
const DENSITY_CHUNK_BYTES = 21;
/** It follows the header, before any pixels or text that could look like it. */
const HEAD_BYTES = 128;

export function atDensity(image: Sharp, dpi: number | undefined): Sharp {
  return dpi === undefined ? image : image.withDensity(dpi);
}

/** libvips gives every PNG a density, of a pixel a millimeter if it knows none. These remove it. */
export function pngDensitySplices(file: FileBytes): Splice[] {
  const at = file.slice(0, Math.min(file.size, HEAD_BYTES)).indexOf(DENSITY_CHUNK);
  return at < 0 ? [] : [{ at, drop: DENSITY_CHUNK_BYTES, bytes: [] }];
}

/** As `pngDensitySplices`, for a PNG that is in memory. */
export function pngWithoutDensity(png: Buffer): Buffer {
  const at = png.subarray(0, HEAD_BYTES).indexOf(DENSITY_CHUNK);
  return at < 0
    ? png
    : Buffer.concat([png.subarray(0, at), png.subarray(at + DENSITY_CHUNK_BYTES)]);
}
