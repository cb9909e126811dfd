/** The kinds of picture that sharp encodes. */
import type { Sharp } from 'sharp';
import type { FileBytes, Splice } from '../node/file-bytes.js';
import {
  JPEG,
  jpegProfileSplices,
  PNG,
  PNG_SRGB,
  pngDensitySplices,
  recordSplices,
  tiffSplices,
  WEBP,
  type Labels,
} from './metadata/in-pictures.js';

export interface ImageFormat {
  readonly largestSide: number;
  readonly deepest: 8 | 16;
  readonly holdsAlpha: boolean;
  /** `rawBytes` is the size of the picture's pixels. */
  encode(
    image: Sharp,
    picture: { readonly dpi: number | undefined; readonly rawBytes: number },
  ): Sharp;
  /** The edits that finish what the encoder has written, in order of position. */
  label(file: FileBytes, labels: Labels): Splice[];
}

const atDensity = (image: Sharp, dpi: number | undefined): Sharp =>
  dpi === undefined ? image : image.withDensity(dpi);

export const PNG_FILE: ImageFormat = {
  largestSide: Infinity,
  deepest: 16,
  holdsAlpha: true,
  encode: (image, { dpi }) => atDensity(image, dpi).png(),
  label: (file, { record, hasDensity }) => [
    ...recordSplices(PNG, file, record),
    PNG_SRGB,
    ...(hasDensity ? [] : pngDensitySplices(file)),
  ],
};

export const JPEG_FILE: ImageFormat = {
  largestSide: 65500,
  deepest: 8,
  holdsAlpha: false,
  // Optimized coding would hold the whole picture in memory a second time.
  encode: (image, { dpi }) =>
    atDensity(image, dpi).jpeg({ quality: 95, chromaSubsampling: '4:4:4', optimizeCoding: false }),
  label: (file, { record }) => [...jpegProfileSplices(file), ...recordSplices(JPEG, file, record)],
};

export const WEBP_FILE: ImageFormat = {
  largestSide: 16383,
  deepest: 8,
  holdsAlpha: true,
  encode: (image, { dpi }) => atDensity(image, dpi).webp({ quality: 95, smartSubsample: true }),
  label: (file, { record }) => recordSplices(WEBP, file, record),
};

/** A plain TIFF ends at 4 GiB. This leaves room for pixels that do not compress, and for the tags. */
const MOST_TIFF_BYTES = 4e9;
const MILLIMETERS_AN_INCH = 25.4;

export const TIFF_FILE: ImageFormat = {
  largestSide: Infinity,
  deepest: 16,
  holdsAlpha: true,
  encode(image, { dpi = 1, rawBytes }) {
    const density = dpi / MILLIMETERS_AN_INCH;
    const bigtiff = rawBytes > MOST_TIFF_BYTES;
    return image.tiff({
      tile: true,
      compression: 'deflate',
      bigtiff,
      xres: density,
      yres: density,
    });
  },
  label: tiffSplices,
};
