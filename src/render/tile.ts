import type { Kernel } from '../kernel/language/builder.js';
import type { Processor } from '../kernel/processor.js';
import type { Size } from '../timeline/frame.js';
import type { Points } from './escape/sampler.js';

/** Whole rows of a frame. */
export interface Tile {
  readonly top: number;
  readonly rows: number;
}

const SIGNATURE = {
  columns: 'int',
  rows: 'int',
  left: 'real',
  top: 'real',
  u: 'f64',
  v: 'f64',
} as const;

const gridKernel: Kernel<typeof SIGNATURE> = {
  signature: SIGNATURE,
  build(k, { columns, rows, left, top, u, v }) {
    k.repeat(rows, 1, (row) => {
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

/** The centers of a tile's pixels in reading order, with `margin` more on each side. */
export function pixelCenters(processor: Processor, size: Size, tile: Tile, margin = 0): Points {
  const [columns, rows] = [size.width + 2 * margin, tile.rows + 2 * margin];
  const count = columns * rows;
  const [u, v] = [processor.arena.doubles(count), processor.arena.doubles(count)];
  const [left, top] = [0.5 - size.width / 2 - margin, size.height / 2 - tile.top - 0.5 + margin];
  processor.run(gridKernel, { columns, rows, left, top, u, v });
  return { count, u, v };
}
