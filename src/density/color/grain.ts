/** Estimates the noise in a density. */
import type { Processor } from '../../kernel/backends/processor.js';
import type { Kernel } from '../../kernel/language/builder.js';
import { MODES } from '../modes.js';
import { rowReader, type Film } from './film.js';
import { kernel } from '../../kernel/language/builder.js';

/** About how many places the noise is estimated at. */
const PROBES = 8000;
/**
 * The largest tenth of the estimates is dropped, since it holds the picture's edges. For pure noise,
 * which is χ² with one degree of freedom, the rest has this mean.
 */
const KEPT = { share: 0.9, mean: 0.623 };

/**
 * Estimates noise from squares of four pixels: a − b − c + d cancels any slope and has the variance of their
 * sum. An empty square gives −1.
 */
const probeKernel = kernel({
  name: 'probeGrain',
  signature: {
    columns: 'int',
    rows: 'int',
    width: 'int',
    stride: 'int',
    from: 'f32',
    to: 'f64',
  },
  build(k, { columns, rows, width, stride, from, to }) {
    k.across(rows, (row) => {
      const [upper, lower] = [0, 1].map((down) => from.from(row.mul(stride).add(down).mul(width)));
      k.groups(columns, ({ at, index, exists }) => {
        const x = exists.keep(index.mul(stride.spread()));
        const falling = lower!.gather(x, 1).add(upper!.gather(x));
        const rising = lower!.gather(x).add(upper!.gather(x, 1));
        const [gap, sum] = [falling.sub(rising), falling.add(rising)];
        to.store(row.mul(columns).add(at), sum.above(0).select(gap.mul(gap).div(sum), -1));
      });
    });
  },
});

/** Each channel's variance divided by its density. If all hits weighed the same, this would be that weight. */
export function grainsOf(processor: Processor, film: Film): Promise<number[]> {
  const { arena } = processor;
  const { width, height } = film.size;
  const stride = Math.ceil(Math.sqrt((width * height) / PROBES));
  const [columns, all] = [Math.ceil((width - 1) / stride), Math.ceil((height - 1) / stride)];
  const rows = processor.atOnce(1, all);
  const length = Math.max(0, (rows - 1) * stride + 2);
  const read = rowReader(arena, film, length);
  const probes = Array.from({ length: MODES[film.mode].channels }, () =>
    arena.doubles(columns * all),
  );
  for (let first = 0; first < all; first += rows) {
    const planes = read(first * stride, length);
    probes.forEach((to, part) => {
      const places = { from: planes[part]!, to: to.subarray(first * columns) };
      processor.run(probeKernel, { columns, rows, width, stride, ...places });
    });
  }
  return Promise.all(
    probes.map(async (plane) => {
      const measures = (await arena.read(plane)).filter((measure) => measure >= 0).sort();
      const kept = measures.subarray(0, Math.ceil(KEPT.share * measures.length));
      return kept.reduce((sum, measure) => sum + measure / (kept.length * KEPT.mean), 0);
    }),
  );
}
