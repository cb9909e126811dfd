/** Where a scene's panels stand in the frame. */
import type { Box } from '../numeric/box.js';
import { shorterSide, type Size } from '../numeric/size.js';

export interface Layout {
  readonly columns: number | 'auto';
  /** As a share of the frame's shorter side. */
  readonly gap: number;
}

/** Left, top, width and height as shares of the frame, or `auto` for a cell of the grid. */
export type BoxShares = readonly number[] | 'auto';

/** Most sets are about this much wider than they are tall. */
const USUAL_ASPECT = 1.15;

/** The number of columns at which a set is drawn largest. */
function columnsFor(count: number, { width, height }: Size): number {
  const scaleAt = (columns: number): number =>
    Math.min(width / columns / USUAL_ASPECT, height / Math.ceil(count / columns));
  let best = 1;
  for (let columns = 2; columns <= count; columns++)
    if (scaleAt(columns) > scaleAt(best)) best = columns;
  return best;
}

/** A box from its edges. It has at least one pixel, and lies within the frame. */
function boxWithin({ width, height }: Size, [left, right, top, bottom]: readonly number[]): Box {
  function along(from: number, to: number, room: number): [number, number] {
    const start = Math.max(0, Math.min(room - 1, Math.round(from)));
    return [start, Math.max(1, Math.min(room, Math.round(to)) - start)];
  }
  const across = along(left!, right!, width);
  const down = along(top!, bottom!, height);
  return { left: across[0], top: down[0], width: across[1], height: down[1] };
}

/** Each panel's box, in whole pixels. A last row that is short stands in the middle. */
export function boxesOf(size: Size, layout: Layout, panels: readonly BoxShares[]): Box[] {
  const count = panels.filter((shares) => shares === 'auto').length;
  const columns = layout.columns === 'auto' ? columnsFor(count, size) : Math.round(layout.columns);
  const rows = Math.ceil(count / columns);
  const gap = Math.round(layout.gap * shorterSide(size));
  const pitch = { across: (size.width + gap) / columns, down: (size.height + gap) / rows };
  let cell = 0;
  return panels.map((shares) => {
    if (shares !== 'auto') {
      const [left = 0, top = 0, width = 0, height = 0] = shares;
      // An inset keeps its size as it moves, so that its picture can be reused.
      const [x, y] = [Math.round(left * size.width), Math.round(top * size.height)];
      return boxWithin(size, [x, x + width * size.width, y, y + height * size.height]);
    }
    const row = Math.floor(cell / columns);
    const column = (cell++ % columns) + Math.max(0, (row + 1) * columns - count) / 2;
    const [x, y] = [column * pitch.across, row * pitch.down];
    return boxWithin(size, [x, x + pitch.across - gap, y, y + pitch.down - gap]);
  });
}
