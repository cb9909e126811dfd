/** A frame as the library returns it, in Node and in a browser. */
import type { PackedFormat, Pixels } from '../image/pixel-formats.js';

export interface PixelArrays extends Pick<Pixels, PackedFormat> {
  /** The numbers behind the picture, as in a `.npy` file. */
  numbers: Float64Array;
}

export interface FrameOf<Data> {
  /** Seconds. */
  readonly time: number;
  readonly width: number;
  readonly height: number;
  /** Values for each pixel: 3 or 4 for colors, and 1, 3 or 4 for numbers. */
  readonly channels: number;
  /** The pixels, row by row from the top, with no padding, or else a PNG file. The caller owns the array. */
  readonly data: Data;
}
