/**
 * The plane around a zoom's anchor, sampled once on a log-polar strip. The strip is cut into bands:
 * band n holds the radii from 2^(n/8) to 2^((n+1)/8), in rows of nearly square cells.
 */
import { BANDS_PER_OCTAVE, COLUMNS_PER_ROW } from '../../kernel/strip.js';
import type { Complex, ExactComplex } from '../../numeric/complex.js';
import { log2, wide, type Wide } from '../../numeric/wide.js';
import { pixelSize, shorterSide } from '../../timeline/depth.js';
import type { Size, View } from '../../timeline/frame.js';
import { pixelsTo, screenPointOf } from '../camera.js';

/** A band's inner radius, in cells, is this times its rows. */
export const RADIUS_PER_ROW = BANDS_PER_OCTAVE / Math.LN2;

export const cellsIn = (rows: number): number => COLUMNS_PER_ROW * rows * rows;

export const halfDiagonal = ({ width, height }: Size): number => Math.hypot(width, height) / 2;

/** Within this many pixels of the anchor each frame is sampled afresh, or the strip would have no end. */
export const hubRadius = (size: Size): number => Math.max(6, halfDiagonal(size) / 64);

/** Where a frame lies on the strip. */
export interface Footprint {
  /** The anchor's offset from the frame's center: in the plane, and on the screen; both in pixels. */
  readonly anchor: Complex;
  readonly onScreen: readonly [u: number, v: number];
  /** The band, with its fraction, at one pixel from the anchor. */
  readonly bandAtOnePixel: number;
  /** The bands that the frame touches. */
  readonly first: number;
  readonly last: number;
}

export function footprintOf(view: View, size: Size, anchorPoint: ExactComplex): Footprint {
  const pixel = pixelSize(view, size);
  const anchor = pixelsTo(view, size, anchorPoint);
  const [u, v] = screenPointOf(view, anchor);
  const corner = Math.hypot(Math.abs(u) + size.width / 2, Math.abs(v) + size.height / 2);
  const bandAtOnePixel = BANDS_PER_OCTAVE * log2(pixel);
  const bandAt = (pixels: number): number =>
    Math.floor(bandAtOnePixel + BANDS_PER_OCTAVE * Math.log2(pixels));
  const hub = hubRadius(size);
  return {
    anchor,
    onScreen: [u, v],
    bandAtOnePixel,
    first: bandAt(hub - 1),
    last: bandAt(Math.max(corner, hub) + 1),
  };
}

/** The rows at which a band's cells are as large as this frame's pixels. */
export function rowsToMatch({ bandAtOnePixel }: Footprint, band: number): number {
  return 2 ** ((band - bandAtOnePixel) / BANDS_PER_OCTAVE) / RADIUS_PER_ROW;
}

/** The zoom at which a frame's pixels are as large as the band's cells. */
export function zoomOfBand(band: number, rows: number, size: Size): Wide {
  const octave = Math.floor(band / BANDS_PER_OCTAVE);
  return wide(
    (4 * rows * RADIUS_PER_ROW) / shorterSide(size) / 2 ** (band / BANDS_PER_OCTAVE - octave),
    -octave,
  );
}
