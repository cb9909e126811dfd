import type { Kernel } from '../../kernel/language/builder.js';
import type { Processor } from '../../kernel/backends/processor.js';
import { MODES } from '../../scene/modes/modes.js';
import { rowReader, type Film } from './film.js';

/** Blocks along the frame's shorter side, and the most along its longer one. */
const BLOCKS = 72;
const MOST_BLOCKS = 4 * BLOCKS;

const SIGNATURE = { count: 'int', weight: 'real', from: 'f64', to: 'f64' } as const;

const addKernel: Kernel<typeof SIGNATURE> = {
  name: 'addBlocks',
  signature: SIGNATURE,
  build(k, { count, weight, from, to }) {
    k.groups(count, ({ at }) => to.store(at, to.load(at).add(from.load(at).mul(weight))));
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

/**
 * Each plane's exact means over a coarse grid. The grid is fixed to the frame and not to its pixels,
 * and averages their noise away, so what is measured on it depends on neither size nor samples.
 */
export function blockMeans(processor: Processor, film: Film): Float64Array[] {
  const { width, height } = film.size;
  const along = (side: number): number =>
    Math.min(MOST_BLOCKS, Math.round((BLOCKS * side) / Math.min(width, height)));
  const [columns, rows] = [along(width), along(height)];
  const read = rowReader(processor, film, 1);
  const add = processor.load(addKernel, undefined);
  const bands = Array.from({ length: MODES[film.mode].planes }, () =>
    processor.arena.doubles(width),
  );
  const means = bands.map(() => new Float64Array(columns * rows));

  for (let row = 0; row < rows; row++) {
    for (const band of bands) band.fill(0);
    overlaps(row, height / rows, height, (y, weight) => {
      read(y, 1).forEach((from, part) => add({ count: width, weight, from, to: bands[part]! }));
    });
    bands.forEach((band, part) => {
      for (let column = 0; column < columns; column++) {
        let mean = 0;
        overlaps(column, width / columns, width, (x, share) => (mean += share * band[x]!));
        means[part]![row * columns + column] = mean;
      }
    });
  }
  return means;
}
