import type { Negative } from '../../color/density/develop.js';
import { isRemote } from '../../kernel/backends/arena.js';
import { colorsIn, sharedRows, type Rows } from '../jobs/rows.js';
import type { Order } from '../jobs/runner.js';

/** The colors that the order needs. Light stays on a device that has the hits. */
export async function develop(negative: Negative, { runner, needs: all }: Order): Promise<Rows> {
  const [{ size, hits }, needs] = [negative, colorsIn(all)];
  if (needs.length === 0) return {};
  const there = isRemote(hits) ? runner.device?.rows(size, needs) : {};
  const into = { ...sharedRows(size, needs), ...there };
  return runner.run({ kind: 'develop', ...negative, needs, into });
}
