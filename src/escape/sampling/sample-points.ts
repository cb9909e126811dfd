/** Where a picture is sampled: at its pixels' centers, at shifts from those, or by a sparse probe. */
import type { Region } from '../../image/tile.js';
import type { Arena } from '../../kernel/backends/arena.js';
import type { Processor } from '../../kernel/backends/processor.js';
import { kernel } from '../../kernel/language/builder.js';
import { channelOf } from '../../kernel/measures/measurer.js';
import { pow } from '../../numeric/pow.js';
import type { Size } from '../../numeric/size.js';
import type { Points, Sampler, Shift } from './sampler.js';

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

export function squareGrid(side: number): Shift[] {
  const offset = (n: number): number => (n + 0.5) / side - 0.5;
  return Array.from({ length: side * side }, (_, n) => [
    offset(n % side),
    offset(Math.floor(n / side)),
  ]);
}

/** A tilted square lattice without its center point. No two points share a row or a column. */
export function tiltedGrid(points: number, stride: number): Shift[] {
  const offset = (n: number): number => n / points - Math.round(n / points);
  return Array.from({ length: points - 1 }, (_, n) => [offset(n + 1), offset((n + 1) * stride)]);
}

/** A sparse sample of a picture, which shows how long its orbits last. */
export interface IterationProbe {
  /** Each point's count, or infinity if it did not escape. */
  readonly counts: Float64Array;
  /** How many points neither escaped nor were shown to be periodic. */
  readonly undecided: number;
}

/** The inverse powers of this number are the increments of a low-discrepancy sequence in a square. */
const PLASTIC_NUMBER = 1.324717957244746;

/** `points` are indices into an endless low-discrepancy sequence that covers the frame. */
export async function probeIterations(
  arena: Arena,
  sample: Sampler,
  size: Size,
  points: Int32Array,
): Promise<IterationProbe> {
  const along = (length: number, step: number): Float32Array =>
    arena.floatsOf(Float32Array.from(points, (n) => length * ((((n + 1) * step) % 1) - 0.5)));
  const u = along(size.width, 1 / PLASTIC_NUMBER);
  const v = along(size.height, pow(PLASTIC_NUMBER, -2));
  let iterationProbe: IterationProbe | undefined;
  await sample({ count: points.length, u, v }, [[0, 0]], (field, undecided = 0) => {
    iterationProbe = { counts: Float64Array.from(channelOf(field, 0)), undecided };
  });
  return iterationProbe!;
}
