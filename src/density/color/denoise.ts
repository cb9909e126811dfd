/**
 * Denoises one frame, by an edge-avoiding à-trous filter (Dammertz and others, 2010). Two pixels trade
 * density to the extent that noise could explain their difference. One gains what the other loses, so
 * no light is made or lost.
 */
import { inFloats } from '../../image/image.js';
import type { Processor } from '../../kernel/backends/processor.js';
import { kernel, type Builder, type Inputs } from '../../kernel/language/builder.js';
import type { Int, Vec } from '../../kernel/language/values.js';

const GRID = { width: 'int', rows: 'int', step: 'int', from: 'f32', to: 'f32' } as const;

interface Tap {
  readonly there: Int;
  /** The tap's weight in a 3 × 3 binomial blur. It is 0 off the grid, where the value read must be ignored. */
  readonly share: Vec;
}

/** Sets each pixel of `to` from the eight around it at a distance of `step`. */
function eachPixel(
  k: Builder,
  { width, rows, step, to }: Inputs<typeof GRID>,
  result: (here: Int, taps: Tap[]) => Vec,
): void {
  k.across(rows, (y) => {
    const lines = [-1, 0, 1].map((down) => {
      const row = y.add(step.mul(down));
      const exists = row.less(0).select(0, row.less(rows));
      return { down, start: exists.select(row, y).mul(width), exists: exists.spread() };
    });
    k.groups(width, ({ at, index }) => {
      const taps = [-1, 0, 1].flatMap((across) => {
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
      to.store(here, result(here, taps));
    });
  });
}

/** A 3 × 3 binomial blur. */
export const blurKernel = kernel({
  name: 'binomialBlur',
  signature: GRID,
  precision: inFloats,
  build(k, inputs) {
    eachPixel(k, inputs, (here, taps) => {
      const value = inputs.from.load(here);
      return taps.reduce(
        (sum, { there, share }) =>
          sum.add(share.above(0).keep(inputs.from.load(there).sub(value).mul(share))),
        value,
      );
    });
  },
});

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
 * A pixel brighter than all its neighbors may hold a firefly: one sample of great weight. The guide removes
 * up to this many usual hits from such a pixel, or this many of the heaviest, whichever is more.
 */
const SPECK_HITS = { usual: 200, heaviest: 4 };

/** The cap on the guide, whose unit is the noise's variance per hit. The cap's square still fits a float. */
const BRIGHTEST = 1e15;

/**
 * The filter's guide image, without fireflies, which would pass for edges. A filament's pixels have
 * bright neighbors, and stay. A pixel darker than all its neighbors is raised too, or it would stay as a dot.
 */
const guideKernel = kernel({
  name: 'guide',
  signature: { ...GRID, speck: 'real', scale: 'real' },
  precision: inFloats,
  build(k, inputs) {
    eachPixel(k, inputs, (here, neighbors) => {
      const value = inputs.from.load(here);
      const brightest = neighbors
        .map(({ there, share }) => share.above(0).keep(inputs.from.load(there)))
        .reduce((a, b) => a.max(b));
      const darkest = neighbors
        .map(({ there, share }) => share.above(0).select(inputs.from.load(there), brightest))
        .reduce((a, b) => a.min(b));
      const typical = value.min(brightest).max(darkest);
      const change = typical.sub(value).clamp(inputs.speck.neg(), inputs.speck);
      return value.add(change).mul(inputs.scale).min(BRIGHTEST);
    });
  },
});

const passKernel = kernel({
  name: 'denoise',
  signature: { ...GRID, guide: 'f32', tolerance: 'real', flow: 'real' },
  precision: inFloats,
  build(k, inputs) {
    const { guide, from, tolerance, flow } = inputs;
    eachPixel(k, inputs, (here, neighbors) => {
      const [level, value] = [guide.load(here), from.load(here)];
      const trades = neighbors.map(({ there, share }) => {
        const other = guide.load(there);
        const [gap, noise] = [other.sub(level), other.add(level).mul(tolerance)];
        const [seen, allowed] = [gap.mul(gap), noise.mul(noise).add(1e-30)];
        const likeness = allowed.div(seen.mul(seen).add(allowed));
        return share.above(0).keep(from.load(there).sub(value).mul(likeness.mul(share)));
      });
      return value.add(trades.reduce((a, b) => a.add(b)).mul(flow));
    });
  },
});

/** Denoises planes that share the noise of the first plane. The input planes are overwritten. */
export function denoise(
  processor: Processor,
  planes: Float32Array[],
  { width, grain, heaviest, strength }: Record<'width' | 'grain' | 'heaviest' | 'strength', number>,
): Float32Array[] {
  // A lower strength treats less of a difference as noise. Below ¼, the filter also fades out.
  const [variance, flow] = [grain * strength ** 2, Math.min(1, 4 * strength)];
  if (variance < 1 / BRIGHTEST) return planes;
  const blank = (): Float32Array => processor.arena.floats(planes[0]!.length);
  const grid = { width, rows: planes[0]!.length / width };
  const guide = blank();
  const speck = Math.max(SPECK_HITS.usual * grain, SPECK_HITS.heaviest * heaviest);
  const levels = { speck, scale: 1 / variance };
  processor.run(guideKernel, { ...grid, ...levels, step: 1, from: planes[0]!, to: guide });

  const run = processor.load(passKernel, undefined);
  let sources = [guide, ...planes];
  let targets = sources.map(blank);
  for (const { step, tolerance } of PASSES) {
    const pass = { ...grid, step, flow, guide: sources[0]!, tolerance };
    sources.forEach((from, part) => run({ ...pass, from, to: targets[part]! }));
    [sources, targets] = [targets, sources];
  }
  return sources.slice(1);
}
