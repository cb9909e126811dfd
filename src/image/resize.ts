/** Changes an image's size by a separable filter, one axis at a time. */
import { recent } from '../cache/recent.js';
import type { Processor } from '../kernel/backends/processor.js';
import { kernel } from '../kernel/language/builder.js';
import { pow } from '../numeric/pow.js';
import type { Size } from '../numeric/size.js';
import { blackImage, IMAGE, inFloats, planesOf, type Image } from './image.js';
import type { Tile } from './tile.js';

/** Each filter's radius and its weight at a distance, both in pixels of the coarser image. */
const FILTERS = {
  tent: { reach: 1, weight: (x: number) => 1 - x },
  /** The cubic B-spline, which is nearly a Gaussian. */
  spline: {
    reach: 2,
    weight: (x: number) => pow(2 - x, 3) - 4 * pow(Math.max(0, 1 - x), 3),
  },
};

export type Filter = keyof typeof FILTERS;

/** A row's taps are gathered four at a time. */
const QUAD = 4;

/** For each of `length` output pixels, its first source pixel and its weights, which are stored tap by tap. */
interface Taps {
  readonly taps: number;
  readonly length: number;
  readonly firsts: Float32Array;
  readonly weights: Float32Array;
}

/** Weights sum to 1 at the edges too, so a uniform image stays uniform. */
function tapsBetween(from: number, length: number, filter: Filter): Taps {
  const { reach, weight } = FILTERS[filter];
  const unit = Math.max(1, from / length);
  const taps = Math.min(from, Math.ceil(2 * reach * unit));
  const firsts = new Float32Array(length);
  const weights = new Float32Array(length * (taps + QUAD));
  for (let pixel = 0; pixel < length; pixel++) {
    const center = ((pixel + 0.5) * from) / length - 0.5;
    const first = Math.max(0, Math.min(from - taps, Math.floor(center - reach * unit) + 1));
    const shares = Array.from({ length: taps }, (_, tap) =>
      weight(Math.min(reach, Math.abs(first + tap - center) / unit)),
    );
    const total = shares.reduce((a, b) => a + b);
    firsts[pixel] = first;
    shares.forEach((share, tap) => (weights[tap * length + pixel] = share / total));
  }
  return { taps, length, firsts, weights };
}

const known = recent<Taps>(64);

export const tapsOf = (from: number, to: number, filter: Filter): Taps =>
  known([from, to, filter].join(), () => tapsBetween(from, to, filter));

const SIGNATURE = {
  ...IMAGE,
  columns: 'int',
  rows: 'int',
  firsts: 'f32',
  source: 'f32',
  sourcePitch: 'int',
  taps: 'int',
  length: 'int',
  weights: 'f32',
} as const;

/** Taps past a row's end have no weight, but are still read, so the values there must be finite. */
const acrossKernel = kernel({
  name: 'resizeAcross',
  signature: { ...SIGNATURE, sourceColumns: 'int' },
  precision: inFloats,
  build(k, inputs) {
    const { columns, length, weights } = inputs;
    const sources = planesOf({ light: inputs.source, pitch: inputs.sourcePitch });
    k.across(inputs.rows, (row) =>
      k.groups(columns, ({ at, exists }) => {
        const first = exists.keep(inputs.firsts.load(at));
        const sums = sources.map(() => k.variable(k.vec(0)));
        k.repeat(inputs.taps, QUAD, (tap) => {
          const shares = [0, 1, 2, 3].map((n) => weights.load(tap.add(n).mul(length).add(at)));
          sums.forEach((sum, channel) => {
            const line = sources[channel]!.from(row.mul(inputs.sourceColumns).add(tap));
            const quad = line.gatherQuad(first);
            sum.set(quad.reduce((so, part, n) => so.add(part.mul(shares[n]!)), sum.get()));
          });
        });
        planesOf(inputs).forEach((plane, channel) =>
          plane.store(row.mul(columns).add(at), exists.keep(sums[channel]!.get())),
        );
      }),
    );
  },
});

/** Resizes vertically, and writes the result's rows from `top` on. */
const downKernel = kernel({
  name: 'resizeDown',
  signature: { ...SIGNATURE, top: 'int' },
  precision: inFloats,
  interleave: () => 2,
  build(k, inputs) {
    const { columns, length, weights } = inputs;
    const sources = planesOf({ light: inputs.source, pitch: inputs.sourcePitch });
    k.across(inputs.rows, (done) => {
      const row = inputs.top.add(done);
      const first = inputs.firsts.at(row).toInt();
      k.groups(columns, ({ at, exists }) => {
        const sums = sources.map(() => k.variable(k.vec(0)));
        k.repeat(inputs.taps, 1, (tap) => {
          const share = weights.at(tap.mul(length).add(row));
          const here = first.add(tap).mul(columns).add(at);
          sums.forEach((sum, n) => sum.set(sum.get().add(sources[n]!.load(here).mul(share))));
        });
        planesOf(inputs).forEach((plane, n) =>
          plane.store(done.mul(columns).add(at), exists.keep(sums[n]!.get())),
        );
      });
    });
  },
});

/** An image with its size. Only its red, green and blue are resized. */
export type Sized = Image & Size;

/** `image` must have been allocated black, because the kernel reads its padding. */
export function withWidth(
  processor: Processor,
  image: Sized,
  width: number,
  filter: Filter,
): Sized {
  const { arena } = processor;
  const { firsts, weights, ...taps } = tapsOf(image.width, width, filter);
  const result = blackImage(arena, width * image.height);
  processor.run(acrossKernel, {
    ...result,
    ...taps,
    columns: width,
    rows: image.height,
    source: image.light,
    sourcePitch: image.pitch,
    sourceColumns: image.width,
    firsts: arena.floatsOf(firsts),
    weights: arena.floatsOf(weights),
  });
  return { ...result, width, height: image.height };
}

/** The rows of an image `from` rows tall that make a tile of it at another `height`. */
export function rowsBehind(
  { top, rows }: Tile,
  from: number,
  height: number,
  filter: Filter,
): Tile {
  const { firsts, taps } = tapsOf(from, height, filter);
  return { top: firsts[top]!, rows: firsts[top + rows - 1]! + taps - firsts[top]! };
}

/**
 * Returns a function that fills an image with the rows, from `top` on, of `image` resized to `height`. If
 * `image` is only some rows of the source, `part` gives the first of those, and the source's height.
 */
export function rowsAtHeight(
  processor: Processor,
  image: Sized,
  height: number,
  filter: Filter,
  part = { top: 0, of: image.height },
): (into: Image, top: number) => Image {
  const { width } = image;
  const { firsts, weights, ...taps } = tapsOf(part.of, height, filter);
  const run = processor.load(downKernel, undefined, {
    ...taps,
    columns: width,
    source: image.light,
    firsts: processor.arena.floatsOf(firsts.map((first) => first - part.top)),
    sourcePitch: image.pitch,
    weights: processor.arena.floatsOf(weights),
  });
  return (into, top) => {
    run({ ...into, top, rows: into.count / width });
    return into;
  };
}

export function resized(processor: Processor, image: Sized, size: Size, filter: Filter): Sized {
  const fill = rowsAtHeight(processor, image, size.height, filter);
  const rows = fill(blackImage(processor.arena, image.width * size.height), 0);
  const sized = { ...rows, width: image.width, height: size.height };
  return withWidth(processor, sized, size.width, filter);
}
