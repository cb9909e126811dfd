import type { Kernel } from '../../kernel/language/builder.js';
import type { Processor } from '../../kernel/backends/processor.js';
import { MODES } from '../../scene/modes/modes.js';
import { rowReader, type Film } from './film.js';

/** Blocks along the frame's shorter side, and the most along its longer one. */
const BLOCKS = 72;
const MOST_BLOCKS = 4 * BLOCKS;

const SIGNATURE = {
  width: 'int',
  bands: 'int',
  /** For each band, its first row in `from` and how many it covers, then those rows' shares. */
  taps: 'f64',
  tapPitch: 'int',
  from: 'f64',
  to: 'f64',
} as const;

/** Averages runs of rows. Stores overrun into the next band, so the bands go in order. */
const bandsKernel: Kernel<typeof SIGNATURE> = {
  name: 'blockBands',
  signature: SIGNATURE,
  build(k, { width, bands, taps, tapPitch, from, to }) {
    k.across(bands, (band) => {
      const own = taps.from(band.mul(tapPitch));
      const [first, rows] = [own.at(0).toInt(), own.at(1).toInt()];
      k.groups(width, ({ at }) => {
        const sum = k.variable(k.vec(0));
        k.repeat(rows, 1, (row) =>
          sum.set(sum.get().add(from.load(first.add(row).mul(width).add(at)).mul(own.at(row, 2)))),
        );
        to.store(band.mul(width).add(at), sum.get());
      });
    });
    return undefined;
  },
};

/** Visits each pixel that a block covers along one axis, with its share of the block. */
function overlaps(
  block: number,
  span: number,
  pixels: number,
  visit: (pixel: number, share: number) => void,
): void {
  const [from, to] = [block * span, Math.min(pixels, (block + 1) * span)];
  for (let pixel = Math.floor(from); pixel < to; pixel++) {
    visit(pixel, (Math.min(to, pixel + 1) - Math.max(from, pixel)) / span);
  }
}

/** Each plane's means over so many bands of rows, column by column. */
function bandMeans(processor: Processor, film: Film, count: number): Promise<Float64Array[]> {
  const { arena } = processor;
  const { width, height } = film.size;
  const [span, bands] = [height / count, processor.atOnce(1, count)];
  const tapPitch = Math.ceil(span) + 3;
  const read = rowReader(processor, film, Math.min(height, Math.ceil(bands * span) + 1));
  const means = Array.from({ length: MODES[film.mode].planes }, () => arena.doubles(count * width));
  for (let first = 0; first < count; first += bands) {
    const [top, table] = [Math.floor(first * span), new Float64Array(bands * tapPitch)];
    let rows = 0;
    for (let band = 0; band < bands; band++) {
      const own = table.subarray(band * tapPitch);
      own[0] = Math.floor((first + band) * span) - top;
      overlaps(first + band, span, height, (_, share) => (own[2 + own[1]!++] = share));
      rows = own[0] + own[1]!;
    }
    const values = { width, bands, tapPitch, taps: arena.copyOf(table) };
    read(top, rows).forEach((from, part) =>
      processor.run(bandsKernel, { ...values, from, to: means[part]!.subarray(first * width) }),
    );
  }
  return Promise.all(means.map((plane) => arena.read(plane)));
}

/**
 * Each plane's exact means over a coarse grid. The grid is fixed to the frame and not to its pixels,
 * and averages their noise away, so what is measured on it depends on neither size nor samples.
 */
export async function blockMeans(processor: Processor, film: Film): Promise<Float64Array[]> {
  const { width, height } = film.size;
  const along = (side: number): number =>
    Math.min(MOST_BLOCKS, Math.round((BLOCKS * side) / Math.min(width, height)));
  const [columns, rows] = [along(width), along(height)];
  return (await bandMeans(processor, film, rows)).map((bands) =>
    new Float64Array(columns * rows).map((_, block) => {
      const first = Math.floor(block / columns) * width;
      let mean = 0;
      overlaps(block % columns, width / columns, width, (x, share) => {
        mean += share * bands[first + x]!;
      });
      return mean;
    }),
  );
}
