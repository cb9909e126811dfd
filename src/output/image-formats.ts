/** The kinds of picture that sharp encodes. */
import type { Sharp } from 'sharp';
import type { FileBytes } from '../node/file-bytes.js';
import {
  JPEG,
  PNG,
  pngDensitySplices,
  WEBP,
  type PictureCarrier,
  type Splice,
} from './metadata/in-pictures.js';

export interface ImageFormat {
  readonly largestSide: number;
  readonly deepest: 8 | 16;
  readonly holdsAlpha: boolean;
  readonly carrier: PictureCarrier;
  /** Removes the print density that the encoder writes even when none is asked for. */
  readonly dropDensity?: (file: FileBytes) => Splice[];
  encode(image: Sharp): Sharp;
}

export const PNG_FILE: ImageFormat = {
  largestSide: Infinity,
  deepest: 16,
  holdsAlpha: true,
  carrier: PNG,
  dropDensity: pngDensitySplices,
  encode: (image) => image.png(),
};

export const JPEG_FILE: ImageFormat = {
  largestSide: 65500,
  deepest: 8,
  holdsAlpha: false,
  carrier: JPEG,
  // Optimized coding would hold the whole picture in memory a second time.
  encode: (image) => image.jpeg({ quality: 95, chromaSubsampling: '4:4:4', optimizeCoding: false }),
};

export const WEBP_FILE: ImageFormat = {
  largestSide: 16383,
  deepest: 8,
  holdsAlpha: true,
  carrier: WEBP,
  encode: (image) => image.webp({ quality: 95, smartSubsample: true }),
};
