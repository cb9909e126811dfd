/** Cuts a frame into tiles of whole rows. */
import type { Size } from '../numeric/size.js';

/** Whole rows of a frame. */
export interface Tile {
  readonly top: number;
  readonly rows: number;
}

/** The first `columns` columns of a tile. */
export interface Region extends Tile {
  readonly columns: number;
}

const TILE_PIXELS = 2 ** 17;
/**
 * Antialiasing samples one row past each edge of a tile, which would be a large overhead for thinner tiles.
 */
export const TILE_ROWS_AT_LEAST = 16;

/** Cuts `height` rows into tiles of `rows`, and a last one of what is left. */
export function cutRows(height: number, rows: number): Tile[] {
  return Array.from({ length: Math.ceil(height / rows) }, (_, n) => ({
    top: n * rows,
    rows: Math.min(rows, height - n * rows),
  }));
}

/** Video's chroma spans two rows, so tiles begin on even ones. */
export const evenRows = (rows: number): number => 2 * Math.ceil(rows / 2);

/** Cuts a frame into about `pieces` tiles, or more if a tile would exceed `jobScale` times the usual size. */
export function tilesOf({ width, height }: Size, pieces: number, jobScale = 1): Tile[] {
  const wanted = Math.max(Math.ceil((width * height) / TILE_PIXELS / jobScale), pieces);
  return cutRows(height, Math.max(TILE_ROWS_AT_LEAST, evenRows(height / wanted)));
}

/** A tile with `margin` more rows on each side, as far as a frame of `height` rows has them. */
export function widened({ top, rows }: Tile, margin: number, height: number): Tile {
  const first = Math.max(0, top - margin);
  return { top: first, rows: Math.min(height, top + rows + margin) - first };
}

/**
 * Rows that are their own mirror image: a tile and the one as far from the frame's bottom, or one tile in the
 * middle. A symmetric picture gives both for the orbits of one. A band's buffer holds its tiles in order.
 */
export type Band = readonly Tile[];

export const rowsIn = (band: Band): number => band.reduce((sum, { rows }) => sum + rows, 0);

/** Where a row of the frame lies in a band's buffer. */
export function rowInBand(band: Band, row: number): number {
  const index = band.findLastIndex(({ top }) => top <= row);
  return rowsIn(band.slice(0, index)) + row - band[index]!.top;
}

/** Cuts a frame into bands, from its edges inward. The middle band has from one to three times `rows`. */
export function bandsOf(height: number, rows: number): Band[] {
  const pairs = Math.max(0, Math.floor((height - rows) / (2 * rows)));
  const outer = cutRows(pairs * rows, rows).map(({ top }) => [
    { top, rows },
    { top: height - top - rows, rows },
  ]);
  return [...outer, [{ top: pairs * rows, rows: height - 2 * pairs * rows }]];
}
