import type { Kernel } from '../kernel/language/builder.js';
import type { Processor } from '../kernel/backends/processor.js';
import type { Size } from '../timeline/frame.js';
import type { Points } from './escape/sampler.js';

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

const SIGNATURE = {
  columns: 'int',
  rows: 'int',
  left: 'real',
  top: 'real',
  u: 'f32',
  v: 'f32',
} as const;

const gridKernel: Kernel<typeof SIGNATURE> = {
  name: 'grid',
  signature: SIGNATURE,
  precision: () => 'single',
  build(k, { columns, rows, left, top, u, v }) {
    k.across(rows, (row) => {
      const [rowU, rowV] = [u.from(row.mul(columns)), v.from(row.mul(columns))];
      const height = top.sub(row.spread());
      k.groups(columns, ({ at, index }) => {
        rowU.store(at, left.add(index));
        rowV.store(at, height);
      });
    });
    return undefined;
  },
};

/** The centers of a region's pixels in reading order, with `margin` more on each side. */
export function pixelCenters(processor: Processor, size: Size, region: Region, margin = 0): Points {
  const [columns, rows] = [region.columns + 2 * margin, region.rows + 2 * margin];
  const count = columns * rows;
  const [u, v] = [processor.arena.floats(count), processor.arena.floats(count)];
  const [left, top] = [0.5 - size.width / 2 - margin, size.height / 2 - region.top - 0.5 + margin];
  processor.run(gridKernel, { columns, rows, left, top, u, v });
  return { count, u, v };
}
