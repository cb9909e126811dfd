/** A whole frame's hits, and an estimate of the noise in them. */
import { copyInto, type Arena } from '../../kernel/backends/arena.js';
import type { Processor } from '../../kernel/backends/processor.js';
import { kernel } from '../../kernel/language/builder.js';
import type { Size } from '../../numeric/size.js';
import { MODES } from '../modes.js';
import type { DensityPicture } from '../picture.js';

/** A whole frame's hits. On a CPU the array may lie outside the arena. */
export interface Film {
  readonly mode: DensityPicture['mode'];
  readonly size: Size;
  /** A plane for each channel. A tinted mode has one plane of density, then planes of color times density. */
  readonly hits: Float32Array;
}

export function planesIn({ mode, size: { width, height }, hits }: Film): Float32Array[] {
  const pixels = width * height;
  return Array.from({ length: MODES[mode].planes }, (_, n) =>
    hits.subarray(n * pixels, (n + 1) * pixels),
  );
}

/** Groups planes that share noise. Channels are independent, but a tint's planes must stay in proportion. */
export const byChannel = <T>({ mode }: Film, planes: readonly T[]): T[][] =>
  MODES[mode].tinted ? [[...planes]] : planes.map((plane) => [plane]);

/** Reads up to `most` rows of each plane at a time into the arena. Each read overwrites the previous one. */
export function rowReader(
  arena: Arena,
  film: Film,
  most: number,
): (top: number, rows: number) => Float32Array[] {
  const [{ width }, planes] = [film.size, planesIn(film)];
  const copies = planes.map(() => arena.floats(most * width));
  return (top, rows) =>
    planes.map((plane, n) =>
      copyInto(copies[n]!, plane.subarray(top * width, (top + rows) * width)),
    );
}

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
    gap: 'int',
    from: 'f32',
    to: 'f64',
  },
  build(k, { columns, rows, width, stride, gap, from, to }) {
    k.across(rows, (row) => {
      const [upper, lower] = [0, gap].map((down) =>
        from.from(row.mul(stride).add(down).mul(width)),
      );
      k.groups(columns, ({ at, index, exists }) => {
        const x = exists.keep(index.mul(stride.spread()));
        const right = x.add(gap.spread());
        const falling = lower!.gather(right).add(upper!.gather(x));
        const rising = lower!.gather(x).add(upper!.gather(right));
        const [twist, sum] = [falling.sub(rising), falling.add(rising)];
        to.store(row.mul(columns).add(at), sum.above(0).select(twist.mul(twist).div(sum), -1));
      });
    });
  },
});

/**
 * Each channel's variance divided by its density. If all hits weighed the same, this would be that weight.
 * Pixels that are `gap` apart must have independent noise.
 */
export function grainsOf(processor: Processor, film: Film, gap = 1): Promise<number[]> {
  const { arena } = processor;
  const { width, height } = film.size;
  const stride = Math.ceil(Math.sqrt((width * height) / PROBES));
  const [columns, all] = [width, height].map((side) =>
    Math.max(0, Math.ceil((side - gap) / stride)),
  ) as [number, number];
  const rows = processor.atOnce(1, all);
  const length = Math.max(0, (rows - 1) * stride + gap + 1);
  const read = rowReader(arena, film, length);
  const probes = Array.from({ length: MODES[film.mode].channels }, () =>
    arena.doubles(columns * all),
  );
  for (let first = 0; first < all; first += rows) {
    const planes = read(first * stride, length);
    probes.forEach((to, part) => {
      const places = { from: planes[part]!, to: to.subarray(first * columns) };
      processor.run(probeKernel, { columns, rows, width, stride, gap, ...places });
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
