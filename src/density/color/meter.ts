/** Meters a film: its means over a coarse grid of blocks, and the typical levels among those. */
import type { Processor } from '../../kernel/backends/processor.js';
import { kernel, type Builder } from '../../kernel/language/builder.js';
import type { Vec } from '../../kernel/language/values.js';
import { pow } from '../../numeric/pow.js';
import { MODES } from '../modes.js';
import { planesIn, rowReader, type Film } from './film.js';

/** The number of blocks along the frame's shorter side, and the limit along its longer side. */
export const BLOCKS = 72;
const MOST_BLOCKS = 4 * BLOCKS;

/** The mean, along one axis, of the pixels from `start` to `start + span`. Indices are clamped to `last`. */
function meanOver(k: Builder, start: Vec, span: Vec, last: Vec, valueAt: (pixel: Vec) => Vec): Vec {
  const [sum, end] = [k.variable(k.vec(0)), start.add(span)];
  k.repeat(span.floor().toInt().add(2), 1, (tap) => {
    const pixel = start.floor().add(tap.spread());
    const covered = end.min(pixel.add(1)).sub(start.max(pixel)).max(0);
    sum.set(sum.get().add(valueAt(pixel.min(last)).mul(covered)));
  });
  return sum.get().div(span);
}

const MEANS = { width: 'int', bands: 'int', span: 'real', last: 'real', to: 'f64' } as const;

/** Averages runs of rows. Stores overrun into the next band, so the bands go in order. */
const bandsKernel = kernel({
  name: 'blockBands',
  signature: { ...MEANS, start: 'real', from: 'f32' },
  interleave: () => 4,
  build(k, { width, bands, start, span, last, from, to }) {
    k.across(bands, (band) =>
      k.groups(width, ({ at }) => {
        const top = band.spread().mul(span).add(start);
        const mean = meanOver(k, top, span, last, (row) =>
          from.load(row.toInt().mul(width).add(at)),
        );
        to.store(band.mul(width).add(at), mean);
      }),
    );
  },
});

const columnsKernel = kernel({
  name: 'blockColumns',
  signature: { ...MEANS, columns: 'int', from: 'f64' },
  build(k, { width, bands, columns, span, last, from, to }) {
    k.across(bands, (band) =>
      k.groups(columns, ({ at, index }) => {
        const row = from.from(band.mul(width));
        const mean = meanOver(k, index.mul(span), span, last, (column) => row.gather(column));
        to.store(band.mul(columns).add(at), mean);
      }),
    );
  },
});

/**
 * Each plane's exact means over a coarse grid. The grid is fixed to the frame and not to its pixels, and
 * averages their noise away, so metering depends on neither the resolution nor the sample count.
 */
export function blockMeans(processor: Processor, film: Film): Promise<Float64Array[]> {
  const { arena } = processor;
  const { width, height } = film.size;
  const along = (side: number): number =>
    Math.min(MOST_BLOCKS, Math.round((BLOCKS * side) / Math.min(width, height)));
  const [columns, count] = [along(width), along(height)];
  const [span, bands] = [height / count, processor.atOnce(1, count)];
  const most = Math.min(height, Math.ceil(bands * span) + 1);
  const read = rowReader(arena, film, most);
  const means = planesIn(film).map(() => arena.doubles(columns * count));
  const banded = arena.doubles(bands * width);
  const down = processor.load(bandsKernel, undefined, { width, bands, span, to: banded });
  const sides = { width, bands, columns, span: width / columns, last: width - 1, from: banded };
  const across = processor.load(columnsKernel, undefined, sides);
  for (let first = 0; first < count; first += bands) {
    const top = Math.floor(first * span);
    const rows = Math.min(most, height - top);
    read(top, rows).forEach((from, part) => {
      down({ from, start: first * span - top, last: rows - 1 });
      across({ to: means[part]!.subarray(first * columns) });
    });
  }
  return Promise.all(means.map((plane) => arena.read(plane)));
}

// Every statistic here is continuous in the blocks' values, so exposure never jumps in a clip.

/** Typical levels of a plane. All are 0 if it is empty. */
export interface Levels {
  /** Of the highlights. */
  readonly high: number;
  /** Of the subject as a whole. */
  readonly middle: number;
  /** Of the darkest parts of the frame: 0 unless fog fills it. */
  readonly low: number;
}

/** This many of the brightest blocks are capped at the next brightest level. A hot pixel can touch four. */
const OUTLIERS = 8;

/** Ranges of weighted quantiles of the blocks' density. */
const HIGH = [0.975, 0.997] as const;
const MIDDLE = [0.25, 0.75] as const;
const LOW = [0.02, 0.3] as const;

/** The mean of ascending values over a range of weighted quantiles. */
export function trimmedMean(
  values: Float64Array,
  weights: Float64Array,
  [from, to]: readonly [number, number],
): number {
  const total = weights.reduce((sum, weight) => sum + weight, 0);
  let [start, sum] = [0, 0];
  for (let index = 0; index < values.length; index++) {
    const end = start + weights[index]! / total;
    sum += values[index]! * Math.max(0, Math.min(to, end) - Math.max(from, start));
    start = end;
  }
  return sum / (to - from);
}

export function meter(blocks: Float64Array): Levels {
  const sorted = blocks.toSorted();
  const ceiling = sorted.at(-1 - OUTLIERS)! || sorted.at(-1)!;
  if (ceiling === 0) return { high: 0, middle: 0, low: 0 };
  // Weights are fourth roots: empty space has none, and a bright block not much more than a dim one.
  const roots = sorted.map((value) => Math.sqrt(Math.sqrt(Math.min(value, ceiling))));
  const even = new Float64Array(roots.length).fill(1);
  return {
    high: pow(trimmedMean(roots, roots, HIGH), 4),
    middle: pow(trimmedMean(roots, roots, MIDDLE), 4),
    low: pow(trimmedMean(roots, even, LOW), 4),
  };
}

/** White is this far above the highlights, since pixels outshine their blocks. */
const HEADROOM = 1.45;
/** White is also at least this far above the subject, so that a flat picture does not come out white. */
const LEAST_CONTRAST = 4;

/** The density that is white before exposure. */
export const whiteOf = ({ high, middle }: Levels): number =>
  Math.max(HEADROOM * high, LEAST_CONTRAST * middle);

/** What sets a channel's exposure. `white` and `middle` are 0 if it is empty. */
export interface Metering {
  readonly white: number;
  readonly middle: number;
  /** The strength of a flame's mean colors in its highlights. In other modes it is 1. */
  readonly tint: number;
}

/** Mean colors are dim, so a flame is metered again on what is seen: color times toned density. */
export function tintOf(
  [density, ...sums]: readonly Float64Array[],
  toneOf: (density: number) => number,
): number {
  const toned = density!.map(toneOf);
  const seen = density!.map((mean, block) => {
    const strongest = Math.max(...sums.map((sum) => sum[block]!));
    return mean > 0 ? (strongest / mean) * toned[block]! : 0;
  });
  return meter(seen).high / meter(toned).high;
}

/** Each channel's metering, with its hits at `scale`. It does not depend on the picture's colors. */
export async function meterFilm(
  processor: Processor,
  film: Film,
  scale: number,
): Promise<Metering[]> {
  const { channels, tinted, gamma } = MODES[film.mode];
  const blocks = await blockMeans(processor, film);
  return blocks.slice(0, channels).map((plane) => {
    const levels = meter(plane);
    const tint = (tinted && tintOf(blocks, (mean) => pow(mean, gamma))) || 1;
    return { white: scale * whiteOf(levels), middle: scale * levels.middle, tint };
  });
}

/**
 * As natural logarithms: a whole frame may be brighter or dimmer than the glide by `ignored` with no effect, and
 * is followed in full from `followed` on.
 */
const DEPARTURE = { ignored: 0.1, followed: 0.5 };
/** The glide's white stays within these factors of the frame's own. Burnt highlights show more than a dim frame. */
const LEEWAY = { least: 0.5, most: 8 };

/**
 * A frame's metering, given that of the `glide` around it. The glide holds while highlights come and go, and
 * while the samples change. If subject and highlights brighten or dim together, as at a cut, the frame follows.
 */
export function glided(own: Levels, glide: Metering | undefined): Omit<Metering, 'tint'> {
  const white = whiteOf(own);
  if (!glide || white === 0) return { white, middle: own.middle };
  const gaps = [Math.log(own.middle / glide.middle), Math.log(white / glide.white)];
  const common = Math.max(0, Math.min(...gaps)) + Math.min(0, Math.max(...gaps));
  const { ignored, followed } = DEPARTURE;
  const share = Math.max(0, Math.min(1, (Math.abs(common) - ignored) / (followed - ignored)));
  const factor = Math.exp(common * share);
  return {
    white: Math.max(LEEWAY.least * white, Math.min(LEEWAY.most * white, factor * glide.white)),
    middle: factor * glide.middle,
  };
}
