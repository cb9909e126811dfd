/** Supersampling: averages samples over each pixel, in linear light. */
import { blackImage, CHANNELS, IMAGE, inFloats, planesOf, type Image } from '../../image/image.js';
import type { Region } from '../../image/tile.js';
import type { Processor } from '../../kernel/backends/processor.js';
import type { KernelArray } from '../../kernel/language/arrays.js';
import { kernel, type Builder } from '../../kernel/language/builder.js';
import { Appender } from '../../kernel/language/structures.js';
import { EMPTY_COUNTER } from '../../kernel/language/threads.js';
import type { Int, Vec } from '../../kernel/language/values.js';
import type { Size } from '../../numeric/size.js';
import type { Painter } from '../color/paint.js';
import { pixelCenters, squareGrid, tiltedGrid } from './sample-points.js';
import type { Points, Sampler, Shift } from './sampler.js';

export interface Canvas {
  readonly processor: Processor;
  readonly size: Size;
  readonly sample: Sampler;
  readonly painter: Painter;
}

/** The samples that `auto` adds to pixels of each range of roughness. */
const GRADES = [
  { above: 0.06, upTo: 0.5, shifts: tiltedGrid(5, 2), isNoisy: false },
  { above: 0.5, upTo: Infinity, shifts: tiltedGrid(13, 5), isNoisy: true },
];

/**
 * A pixel's roughness: the second difference, which is 0 on an even gradient, scaled by the eye's sensitivity
 * at that brightness.
 */
function roughnessAt(k: Builder, planes: KernelArray[], here: Int, stride: Int): Vec {
  let [bend, level] = [k.vec(0), k.vec(0.01)];
  for (const plane of planes) {
    const twice = plane.load(here).mul(2);
    for (const step of [k.int(1), stride]) {
      const around = plane.load(here.sub(step)).add(plane.load(here.add(step)));
      bend = bend.add(around.sub(twice).abs());
      level = level.add(around.add(twice).mul(1 / 6));
    }
  }
  return bend.div(level.sqrt());
}

/** Lists the pixels within a range of roughness. The image has a margin of one pixel. */
const findKernel = kernel({
  name: 'findEdges',
  signature: {
    ...IMAGE,
    columns: 'int',
    rows: 'int',
    above: 'real',
    upTo: 'real',
    gridU: 'f32',
    gridV: 'f32',
    pixel: 'f32',
    u: 'f32',
    v: 'f32',
    found: 'f32',
  },
  precision: inFloats,
  interleave: () => 2,
  build(k, inputs, { planes: planeCount, channels }: Pick<Painter, 'planes' | 'channels'>) {
    const { columns, rows, above, upTo, gridU, gridV, pixel, u, v } = inputs;
    const [planes, stride] = [planesOf(inputs, planeCount), columns.add(2)];
    // Alpha is judged by itself, and is the same in a mirror image.
    const groups = Array.from({ length: planeCount / channels }, (_, n) =>
      planes.slice(n * channels, n * channels + CHANNELS),
    );
    if (channels > CHANNELS) groups.push([planes[CHANNELS]!]);
    const found = new Appender(k, inputs.found);
    k.across(rows, (row) => {
      k.groups(columns, ({ at, lane, exists }) => {
        const here = row.add(1).mul(stride).add(at).add(1);
        const roughness = groups
          .map((group) => roughnessAt(k, group, here, stride))
          .reduce((a, b) => a.max(b));
        const chosen = exists.and(roughness.above(above)).and(roughness.atMost(upTo));
        found.append(chosen, () => [
          [pixel, here.spread().add(lane)],
          [u, gridU.load(here)],
          [v, gridV.load(here)],
        ]);
      });
    });
    return found.length.get();
  },
});

/** Averages the listed pixels with their further samples, which are weighted already. */
const mergeKernel = kernel({
  name: 'mergeSamples',
  signature: { ...IMAGE, pixel: 'f32', sums: 'f32', sumsPitch: 'int', weight: 'real' },
  precision: inFloats,
  build(k, inputs, planeCount: number) {
    const sums = planesOf({ light: inputs.sums, pitch: inputs.sumsPitch }, planeCount);
    const planes = planesOf(inputs, planeCount);
    k.groups(inputs.count, ({ at, exists }) => {
      // Unused lanes write to pixel 0, a corner of the margin that nothing reads.
      const where = exists.keep(inputs.pixel.load(at));
      planes.forEach((plane, n) => {
        plane.scatter(where, plane.gather(where).mul(inputs.weight).add(sums[n]!.load(at)));
      });
    });
  },
});

/** The light at each point, weighted and summed over the shifts. */
async function sum(
  { processor, sample, painter }: Canvas,
  points: Points,
  shifts: readonly Shift[],
  weight: number,
): Promise<Image> {
  const image = blackImage(processor.arena, points.count, painter.planes);
  await sample(points, shifts, (field) => painter.paint(field, image, weight));
  return image;
}

/**
 * Takes one sample per pixel, then more in rough pixels. The margin makes the result the same in any tiling.
 */
async function adaptive(canvas: Canvas, region: Region): Promise<Image> {
  const { processor, size, painter } = canvas;
  const { arena } = processor;
  const grid = pixelCenters(processor, size, region, 1);
  const image = await sum(canvas, grid, squareGrid(1), 1);
  const find = processor.load(findKernel, { planes: painter.planes, channels: painter.channels });
  const lists = GRADES.map(({ above, upTo, shifts, isNoisy }) => {
    const most = grid.count;
    const list = { pixel: arena.floats(most), u: arena.floats(most), v: arena.floats(most) };
    const [found, from] = [arena.floatsOf([EMPTY_COUNTER]), { gridU: grid.u, gridV: grid.v }];
    const count = find({ ...image, ...list, ...region, ...from, above, upTo, found });
    // Reading the count back from a GPU would stall, so the count stays on the device.
    return {
      ...list,
      shifts,
      isNoisy,
      ...(processor.isDevice ? { count: most, counter: found } : { count }),
    };
  });
  for (const { shifts, ...list } of lists.filter(({ count }) => count > 0)) {
    const weight = 1 / (shifts.length + 1);
    await arena.scope(async () => {
      const { light: sums, pitch: sumsPitch } = await sum(canvas, list, shifts, weight);
      processor.load(mergeKernel, painter.planes)({ ...image, ...list, sums, sumsPitch, weight });
    });
  }
  return image;
}

/** A region's pixels, within a border that is `margin` wide. */
export async function antialiased(
  canvas: Canvas,
  region: Region,
  antialias: number | 'auto',
): Promise<{ image: Image; margin: number }> {
  if (antialias === 'auto') return { image: await adaptive(canvas, region), margin: 1 };
  const centers = pixelCenters(canvas.processor, canvas.size, region);
  const image = await sum(canvas, centers, squareGrid(antialias), 1 / antialias ** 2);
  return { image, margin: 0 };
}
