// An edge-avoiding à-trous filter (Dammertz and others, 2010). Two pixels trade density to the
// extent that noise could explain their difference. One gains what the other loses, so no light is
// made or lost.
import type { Processor } from '../../kernel/backends/processor.js';
import type { Builder, Inputs, Kernel } from '../../kernel/language/builder.js';
import type { Int, Vec } from '../../kernel/language/values.js';

/**
 * `step` is the distance to a pixel's neighbors. Two pixels trade half as much once their squared
 * difference is `tolerance` times the variance of their noise.
 */
const PASSES = [
  { step: 1, tolerance: 7 },
  { step: 2, tolerance: 1.1 },
  { step: 4, tolerance: 0.18 },
  { step: 8, tolerance: 0.03 },
];

/** The rows above and below that a pixel's result depends on. */
export const DENOISE_REACH = PASSES.reduce((sum, { step }) => sum + step, 1);

/**
 * A pixel brighter than all its neighbors may be a firefly: one sample, weighted as up to this many
 * usual hits.
 */
const SPECK_HITS = 200;

const GRID = { width: 'int', rows: 'int', step: 'int', from: 'f64', to: 'f64' } as const;

interface Neighbor {
  readonly there: Int;
  /** Its weight in a 3 × 3 binomial blur; 0 off the grid, where what is read must be dropped. */
  readonly share: Vec;
}

/** Sets each pixel of `to` from its eight neighbors at a distance of `step`. */
function eachPixel(
  k: Builder,
  { width, rows, step, to }: Inputs<typeof GRID>,
  result: (here: Int, neighbors: Neighbor[]) => Vec,
): void {
  k.across(rows, (y) => {
    const lines = [-1, 0, 1].map((down) => {
      const row = y.add(step.mul(down));
      const exists = row.less(0).select(0, row.less(rows));
      return { down, start: exists.select(row, y).mul(width), exists: exists.spread() };
    });
    k.groups(width, ({ at, index }) => {
      const neighbors = [-1, 0, 1].flatMap((across) => {
        const column = index.add(step.spread().mul(across));
        const within = column.atLeast(0).and(column.less(width.spread()));
        return lines
          .filter(({ down }) => across !== 0 || down !== 0)
          .map(({ down, start, exists }) => ({
            there: start.add(at).add(step.mul(across)),
            share: within.keep(exists.mul(across === 0 || down === 0 ? 1 / 8 : 1 / 16)),
          }));
      });
      const here = y.mul(width).add(at);
      to.store(here, result(here, neighbors));
    });
  });
}

const SPECKS = { ...GRID, speck: 'real' } as const;

/**
 * The filter's guide image, without fireflies, which would pass for edges. A filament's pixels have
 * bright neighbors, and stay.
 */
const guideKernel: Kernel<typeof SPECKS> = {
  name: 'guide',
  signature: SPECKS,
  build(k, inputs) {
    eachPixel(k, inputs, (here, neighbors) => {
      const value = inputs.from.load(here);
      const brightest = neighbors
        .map(({ there, share }) => share.above(0).keep(inputs.from.load(there)))
        .reduce((a, b) => a.max(b));
      return value.min(brightest).max(value.sub(inputs.speck));
    });
    return undefined;
  },
};

const PASS = { ...GRID, guide: 'f64', tolerance: 'real', flow: 'real' } as const;

const passKernel: Kernel<typeof PASS> = {
  name: 'denoise',
  signature: PASS,
  build(k, inputs) {
    const { guide, from, tolerance, flow } = inputs;
    eachPixel(k, inputs, (here, neighbors) => {
      const [level, value] = [guide.load(here), from.load(here)];
      const trades = neighbors.map(({ there, share }) => {
        const other = guide.load(there);
        const [gap, noise] = [other.sub(level), other.add(level).mul(tolerance)];
        const [seen, allowed] = [gap.mul(gap), noise.mul(noise).add(1e-300)];
        const likeness = allowed.div(seen.mul(seen).add(allowed));
        return share.above(0).keep(from.load(there).sub(value).mul(likeness.mul(share)));
      });
      return value.add(trades.reduce((a, b) => a.add(b)).mul(flow));
    });
    return undefined;
  },
};

/** Smooths planes that share the noise of the first. The ones given are overwritten. */
export function denoise(
  processor: Processor,
  planes: Float64Array[],
  { width, grain, strength }: { width: number; grain: number; strength: number },
): Float64Array[] {
  const { length } = planes[0]!;
  const blank = (): Float64Array => processor.arena.doubles(length);
  const grid = { width, rows: length / width };
  const guide = blank();
  const speck = SPECK_HITS * grain;
  processor.run(guideKernel, { ...grid, step: 1, from: planes[0]!, to: guide, speck });

  // A weaker filter is stricter about what is noise, and at the very end fades out.
  const [variance, flow] = [grain * strength ** 2, Math.min(1, 4 * strength)];
  const run = processor.load(passKernel, undefined);
  let sources = [guide, ...planes];
  let targets = sources.map(blank);
  for (const { step, tolerance } of PASSES) {
    const pass = { ...grid, step, flow, guide: sources[0]!, tolerance: tolerance * variance };
    sources.forEach((from, part) => run({ ...pass, from, to: targets[part]! }));
    [sources, targets] = [targets, sources];
  }
  return sources.slice(1);
}
