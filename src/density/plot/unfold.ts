/** From a histogram's sums to a whole frame's planes. */
import { tilesOf } from '../../image/tile.js';
import { copyInto } from '../../kernel/backends/arena.js';
import type { Processor } from '../../kernel/backends/processor.js';
import { kernel, MAX_LANES, type Builder, type Inputs } from '../../kernel/language/builder.js';
import type { Vec } from '../../kernel/language/values.js';
import type { Size } from '../../numeric/size.js';
import { toNumber } from '../../numeric/wide.js';
import { pixelSize } from '../../picture/depth.js';
import { MODES } from '../modes.js';
import type { DensityPicture } from '../picture.js';
import { classesOf, layoutOf } from './histogram.js';
import { COLOR_LEVELS, MIRRORED_TINT, type HistogramShape } from './hits.js';
import { symmetryOf } from './projection.js';

const SUMS = {
  width: 'int',
  count: 'int',
  top: 'real',
  height: 'real',
  columns: 'real',
  rows: 'real',
  /** On a GPU, each sum is two words, the low one first. */
  sums: 'f64',
  /** For each class, whether each channel counts it. */
  members: 'f64',
} as const;

interface Shape extends HistogramShape {
  readonly mode: DensityPicture['mode'];
}

function sumAt(k: Builder, { sums }: Inputs<typeof SUMS>, index: Vec): Vec {
  if (!k.target.device) return sums.gather(index);
  const [low, high] = [0, 1].map((word) => sums.wordAt(index.toInt().mul(2), word).spread());
  // The low word is read as signed, so a negative one borrows from the high word.
  const upper = high!.add(low!.less(0).keep(1));
  return upper.mul(2 ** 32).add(low!);
}

/** A pixel's hits in each plane, plus the hits of its mirror image. */
function planesAt(k: Builder, inputs: Inputs<typeof SUMS>, shape: Shape, x: Vec, y: Vec): Vec[] {
  const { symmetry, classes, depth } = shape;
  const { planes, tinted } = MODES[shape.mode];
  const folded = ['columns', 'rows'].indexOf(symmetry);
  const places = [x, y];
  const images = [inputs.width.spread(), inputs.height].map((side, n) =>
    side.sub(1).sub(places[n]!),
  );
  const [column, row] = places.map((place, n) => (n === folded ? place.min(images[n]!) : place));
  const sums = Array.from({ length: classes * depth }, (_, n) => {
    const pixel = inputs.rows
      .mul(Math.floor(n / depth))
      .add(row!)
      .mul(inputs.columns)
      .add(column!);
    return sumAt(k, inputs, pixel.mul(depth).add(n % depth));
  });
  const hits = Array.from({ length: planes }, (_, plane) =>
    depth === planes
      ? sums[plane]!
      : sums
          .map((sum, n) => sum.mul(inputs.members.at(n * planes + plane)))
          .reduce((a, b) => a.add(b)),
  );
  if (folded < 0) return hits;
  // A middle row or column is its own mirror image, and counts twice.
  const [place, image] = [places[folded]!, images[folded]!];
  return hits.map((own, plane) => {
    const mirrored = tinted ? hits[MIRRORED_TINT[plane]!]! : own;
    return place.atMost(image).keep(own).add(place.atLeast(image).keep(mirrored));
  });
}

/** Stores overrun into the next row, so the rows go in order. */
const filmKernel = kernel({
  name: 'film',
  signature: { ...SUMS, film: 'f32', pitch: 'int' },
  build(k, inputs, shape: Shape) {
    const { width, film, pitch } = inputs;
    k.across(inputs.count, (row) =>
      k.groups(width, ({ at, index, exists }) => {
        const hits = planesAt(k, inputs, shape, exists.keep(index), inputs.top.add(row.spread()));
        hits.forEach((sum, plane) => {
          const isColor = MODES[shape.mode].tinted && plane > 0;
          const here = pitch.mul(plane).add(row.mul(width)).add(at);
          film.store(here, isColor ? sum.mul(1 / COLOR_LEVELS) : sum);
        });
      }),
    );
  },
});

const numbersKernel = kernel({
  name: 'densities',
  signature: { ...SUMS, scale: 'real', numbers: 'f64' },
  build(k, inputs, shape: Shape) {
    const { width, scale, numbers } = inputs;
    k.across(inputs.count, (row) =>
      k.groups(width, ({ at, index, lane, exists }) => {
        const hits = planesAt(k, inputs, shape, exists.keep(index), inputs.top.add(row.spread()));
        const pixels = numbers.from(row.mul(width).add(at).mul(hits.length));
        hits.forEach((sum, plane) => {
          const isColor = MODES[shape.mode].tinted && plane > 0;
          const value = isColor ? sum.div(hits[0]!.max(1).mul(COLOR_LEVELS)) : sum.mul(scale);
          pixels.scatter(lane.mul(hits.length), value, plane);
        });
      }),
    );
  },
});

/**
 * The density that one hit represents after mirror images are summed. `share` is its worth in hits per
 * sample.
 */
export function densityScale(picture: DensityPicture, size: Size, share: number): number {
  const pixel = toNumber(pixelSize(picture.view, size));
  return (symmetryOf(picture) === 'none' ? share : share / 2) / (pixel * pixel);
}

export const filmLength = ({ mode }: DensityPicture, { width, height }: Size): number =>
  MODES[mode].planes * width * height;

/** The arrays that `unfold` fills. */
export interface Unfolded {
  /** A plane of hits for each channel. A flame's further planes hold its colors multiplied by the hits. */
  readonly film?: Float32Array | undefined;
  /** The numbers of a `.npy` file, and their `densityScale`. Not available on a GPU. */
  readonly numbers?: { readonly into: Float64Array; readonly scale: number } | undefined;
}

/** `sums` lie in the arena. */
export async function unfold(
  processor: Processor,
  { picture, size }: { picture: DensityPicture; size: Size },
  sums: Float64Array,
  { film, numbers }: Unfolded,
): Promise<void> {
  const { arena } = processor;
  const [{ columns, rows, ...layout }, { mode }] = [layoutOf(picture, size), picture];
  const [shape, { planes }] = [{ ...layout, mode }, MODES[mode]];
  const members = arena.copyOf(classesOf(picture)?.flatMap((own) => own.members) ?? []);
  for (const { top, rows: count } of tilesOf(size, 1, processor.atOnce(1, size.height))) {
    await arena.scope(() => {
      const [first, pixels] = [top * size.width, count * size.width];
      const values = { ...size, columns, rows, sums, members, top, count };
      if (film) {
        const pitch = pixels + MAX_LANES;
        const part = arena.floats(planes * pitch);
        processor.load(filmKernel, shape)({ ...values, film: part, pitch });
        for (let plane = 0; plane < planes; plane++) {
          const to = film.subarray(plane * size.width * size.height + first);
          copyInto(to, part.subarray(plane * pitch, plane * pitch + pixels));
        }
      }
      if (!numbers) return;
      const part = arena.doubles(planes * pixels);
      processor.load(numbersKernel, shape)({ ...values, scale: numbers.scale, numbers: part });
      copyInto(numbers.into.subarray(planes * first), part);
    });
  }
}
