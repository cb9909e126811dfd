/** Averages samples over each pixel, in linear light. */
import { copyInto } from '../../kernel/arena.js';
import type { Painter } from '../../color/paint.js';
import { blackPlanes, channelsOf, PLANES, type Planes } from '../../color/planes.js';
import { KernelArray } from '../../kernel/language/arrays.js';
import type { Kernel } from '../../kernel/language/builder.js';
import type { Processor } from '../../kernel/processor.js';
import type { Size } from '../../timeline/frame.js';
import { pixelCenters, type Tile } from '../tile.js';
import type { Points, Sampler } from './sampler.js';
import { squareGrid, tiltedGrid, type Shift } from './shifts.js';

export interface Canvas {
  readonly processor: Processor;
  readonly size: Size;
  readonly sample: Sampler;
  readonly paint: Painter;
}

/** The samples that `auto` adds to pixels of each range of roughness. */
const GRADES = [
  { above: 0.06, upTo: 0.5, shifts: tiltedGrid(5, 2) },
  { above: 0.5, upTo: Infinity, shifts: tiltedGrid(13, 5) },
];

const FIND = {
  ...PLANES,
  columns: 'int',
  rows: 'int',
  above: 'real',
  upTo: 'real',
  gridU: 'f64',
  gridV: 'f64',
  pixel: 'f64',
  u: 'f64',
  v: 'f64',
} as const;

/**
 * Lists the pixels of a given roughness, in an image that has a margin of one. Roughness is the
 * second difference, which an even gradient lacks, on the scale that the eye has at that brightness.
 */
const findKernel: Kernel<typeof FIND> = {
  signature: FIND,
  interleave: () => 2,
  build(k, inputs) {
    const { columns, rows, above, upTo, gridU, gridV, pixel, u, v } = inputs;
    const stride = columns.add(2);
    const found = k.variable(k.int(0));
    k.repeat(rows, 1, (row) => {
      k.groups(columns, ({ at, index, exists }) => {
        const here = row.add(1).mul(stride).add(at).add(1);
        let [bend, level] = [k.vec(0), k.vec(0.01)];
        for (const plane of channelsOf(inputs)) {
          const twice = plane.load(here).mul(2);
          for (const step of [k.int(1), stride]) {
            const around = plane.load(here.sub(step)).add(plane.load(here.add(step)));
            bend = bend.add(around.sub(twice).abs());
            level = level.add(around.add(twice).mul(1 / 6));
          }
        }
        const roughness = bend.div(level.sqrt());
        const chosen = exists.and(roughness.above(above)).and(roughness.atMost(upTo));
        k.when(chosen.any(), () => {
          const columnsOfList = [
            [pixel, row.mul(columns).spread().add(index)],
            [u, gridU.load(here)],
            [v, gridV.load(here)],
          ] as const;
          found.set(KernelArray.pack(chosen, found.get(), columnsOfList));
        });
      });
    });
    return [found.get()];
  },
};

const MERGE = {
  count: 'int',
  pixel: 'f64',
  spare: 'real',
  sums: 'f64',
  weight: 'real',
  plane: 'f64',
} as const;

/** Averages the listed pixels with their further samples, which are weighted already. */
const mergeKernel: Kernel<typeof MERGE> = {
  signature: MERGE,
  build(k, { count, pixel, spare, sums, weight, plane }) {
    k.groups(count, ({ at, exists }) => {
      const where = exists.select(pixel.load(at), spare);
      plane.scatter(where, plane.gather(where).mul(weight).add(sums.load(at)));
    });
    return undefined;
  },
};

/** The light at each point, weighted and summed over the shifts. */
async function sum(
  canvas: Canvas,
  points: Points,
  shifts: readonly Shift[],
  weight: number,
): Promise<Planes> {
  const planes = blackPlanes(canvas.processor.arena, points.count);
  await canvas.sample(points, shifts, (field) => canvas.paint(field, planes, weight));
  return planes;
}

function withoutMargin(
  processor: Processor,
  plane: Float64Array,
  columns: number,
  rows: number,
): Float64Array {
  const inner = processor.arena.doubles(columns * rows);
  for (let row = 0; row < rows; row++) {
    const first = (row + 1) * (columns + 2) + 1;
    copyInto(inner.subarray(row * columns), plane.subarray(first, first + columns));
  }
  return inner;
}

/** One sample a pixel, then more where it is rough. The margin makes that the same in any tiling. */
async function adaptive(canvas: Canvas, tile: Tile): Promise<Planes> {
  const { processor, size } = canvas;
  const { arena } = processor;
  const [columns, rows] = [size.width, tile.rows];
  const grid = pixelCenters(processor, size, tile, 1);
  const first = await sum(canvas, grid, squareGrid(1), 1);
  const inner = (plane: Float64Array): Float64Array =>
    withoutMargin(processor, plane, columns, rows);
  const image = { red: inner(first.red), green: inner(first.green), blue: inner(first.blue) };

  const spare = columns * rows;
  const list = { pixel: arena.doubles(spare), u: arena.doubles(spare), v: arena.doubles(spare) };
  for (const { above, upTo, shifts } of GRADES) {
    const search = { ...first, ...list, columns, rows, above, upTo, gridU: grid.u, gridV: grid.v };
    const count = processor.run(findKernel, search);
    if (count === 0) continue;
    const weight = 1 / (shifts.length + 1);
    await arena.scope(async () => {
      const sums = await sum(canvas, { ...list, count }, shifts, weight);
      for (const channel of ['red', 'green', 'blue'] as const) {
        processor.run(mergeKernel, {
          ...list,
          count,
          spare,
          weight,
          sums: sums[channel],
          plane: image[channel],
        });
      }
    });
  }
  return image;
}

export function antialiased(
  canvas: Canvas,
  tile: Tile,
  antialias: number | 'auto',
): Promise<Planes> {
  if (antialias === 'auto') return adaptive(canvas, tile);
  const centers = pixelCenters(canvas.processor, canvas.size, tile);
  return sum(canvas, centers, squareGrid(antialias), 1 / antialias ** 2);
}
