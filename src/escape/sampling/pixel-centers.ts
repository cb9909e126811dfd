/** The points at the centers of a region's pixels. */
import type { Region } from '../../image/tile.js';
import type { Processor } from '../../kernel/backends/processor.js';
import { kernel } from '../../kernel/language/builder.js';
import type { Size } from '../../numeric/size.js';
import type { Points } from './sampler.js';

const gridKernel = kernel({
  name: 'grid',
  signature: {
    columns: 'int',
    rows: 'int',
    left: 'real',
    top: 'real',
    u: 'f32',
    v: 'f32',
  },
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
  },
});

/** The centers of a region's pixels in reading order, with `margin` more on each side. */
export function pixelCenters(processor: Processor, size: Size, region: Region, margin = 0): Points {
  const [columns, rows] = [region.columns + 2 * margin, region.rows + 2 * margin];
  const count = columns * rows;
  const [u, v] = [processor.arena.floats(count), processor.arena.floats(count)];
  const [left, top] = [0.5 - size.width / 2 - margin, size.height / 2 - region.top - 0.5 + margin];
  processor.run(gridKernel, { columns, rows, left, top, u, v });
  return { count, u, v };
}
