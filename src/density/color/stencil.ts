/** Loops over a plane's pixels, each with its eight neighbors. */
import type { Builder, Inputs } from '../../kernel/language/builder.js';
import type { Int, Vec } from '../../kernel/language/values.js';

export const GRID = { width: 'int', rows: 'int', step: 'int', from: 'f32', to: 'f32' } as const;

interface Tap {
  readonly there: Int;
  /** The tap's weight in a 3 × 3 binomial blur. It is 0 off the grid, where the value read must be ignored. */
  readonly share: Vec;
}

/** Sets each pixel of `to` from the eight around it at a distance of `step`. */
export function eachPixel(
  k: Builder,
  { width, rows, step, to }: Inputs<typeof GRID>,
  result: (here: Int, taps: Tap[]) => Vec,
): void {
  k.across(rows, (y) => {
    const lines = [-1, 0, 1].map((down) => {
      const row = y.add(step.mul(down));
      const exists = row.less(0).select(0, row.less(rows));
      return { down, start: exists.select(row, y).mul(width), exists: exists.spread() };
    });
    k.groups(width, ({ at, index }) => {
      const taps = [-1, 0, 1].flatMap((across) => {
        const column = index.add(step.spread().mul(across));
        const within = column.atLeast(0).and(column.less(width.spread()));
        return lines
          .filter(({ down }) => across !== 0 || down !== 0)
          .map(({ down, start, exists }) => ({
            there: start.add(at).add(step.mul(across)),
            share: within.keep(exists.mul(across === 0 || down === 0 ? 1 / 8 : 1 / 16)),
          }));
      });
      const here = y.mul(width).add(at);
      to.store(here, result(here, taps));
    });
  });
}
