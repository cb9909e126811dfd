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
const LEAST_ROWS = 16;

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
  return cutRows(height, Math.max(LEAST_ROWS, evenRows(height / wanted)));
}
