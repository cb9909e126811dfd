// An edge-avoiding à-trous filter (Dammertz and others, 2010). Two pixels trade density to the
// extent that noise could explain their difference. One gains what the other loses, so no light is
// made or lost.
import type { Kernel } from '../../kernel/language/builder.js';
import type { Processor } from '../../kernel/processor.js';
import { DEPTHS, type Film } from './rows.js';

/** The distance to a pixel's neighbors, and the squared difference, in variances, that halves a trade. */
const PASSES = [
  { step: 1, tolerance: 6 },
  { step: 2, tolerance: 1.2 },
  { step: 4, tolerance: 0.25 },
];

/** The rows above and below that a pixel's result depends on. */
export const DENOISE_REACH = PASSES.reduce((sum, { step }) => sum + step, 0);

/** About how many places the grain is measured at. */
const PROBES = 20_000;
/** Edges are among the largest tenth of the measures. Without that tenth, χ²₁ has this mean. */
const KEPT = { share: 0.9, mean: 0.623 };

/**
 * A plane's variance over its density, which would be the density of one hit if all weighed the same.
 * In a square of four pixels, a − b − c + d cancels any slope and has the variance of their sum.
 */
export function grainOf({ mode, size: { width, height }, density }: Film, part: number): number {
  const stride = Math.ceil(Math.sqrt((width * height) / PROBES));
  const at = (x: number, y: number): number => density[(y * width + x) * DEPTHS[mode] + part]!;
  const measures: number[] = [];
  for (let y = 1; y < height; y += stride) {
    for (let x = 1; x < width; x += stride) {
      const [falling, rising] = [at(x, y) + at(x - 1, y - 1), at(x - 1, y) + at(x, y - 1)];
      if (falling + rising > 0) measures.push((falling - rising) ** 2 / (falling + rising));
    }
  }
  const kept = Float64Array.from(measures)
    .sort()
    .subarray(0, Math.ceil(KEPT.share * measures.length));
  return kept.reduce((sum, measure) => sum + measure / (kept.length * KEPT.mean), 0);
}

const SIGNATURE = {
  width: 'int',
  rows: 'int',
  step: 'int',
  /** The density that decides the trades. */
  guide: 'f64',
  from: 'f64',
  to: 'f64',
  tolerance: 'real',
  strength: 'real',
} as const;

const passKernel: Kernel<typeof SIGNATURE> = {
  signature: SIGNATURE,
  build(k, { width, rows, step, guide, from, to, tolerance, strength }) {
    k.repeat(rows, 1, (y) => {
      // A neighbor beyond the top or bottom is read from this row instead, and trades nothing.
      const lines = [-1, 0, 1].map((down) => {
        const row = y.add(step.mul(down));
        const exists = row.less(0).select(0, row.less(rows));
        return { down, start: exists.select(row, y).mul(width), share: exists.spread() };
      });
      k.groups(width, ({ at, index }) => {
        const here = y.mul(width).add(at);
        const [level, value] = [guide.load(here), from.load(here)];
        let gained = k.vec(0);
        for (const across of [-1, 0, 1]) {
          const column = index.add(step.spread().mul(across));
          const within = column.atLeast(0).and(column.less(width.spread()));
          for (const { down, start, share } of lines) {
            if (across === 0 && down === 0) continue;
            const there = start.add(at).add(step.mul(across));
            const other = guide.load(there);
            const [gap, noise] = [other.sub(level), other.add(level).mul(tolerance)];
            const [seen, allowed] = [gap.mul(gap), noise.mul(noise)];
            const likeness = allowed.div(seen.mul(seen).add(allowed).add(1e-300));
            const weight = likeness.mul(share).mul(across === 0 || down === 0 ? 1 / 8 : 1 / 16);
            gained = gained.add(within.keep(from.load(there).sub(value).mul(weight)));
          }
        }
        to.store(here, value.add(gained.mul(strength)));
      });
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
  const run = processor.load(passKernel, undefined);
  const { length } = planes[0]!;
  const shared = { width, rows: length / width, strength };
  let [sources, targets] = [planes, planes.map(() => processor.arena.doubles(length))];
  for (const { step, tolerance } of PASSES) {
    const pass = { ...shared, step, guide: sources[0]!, tolerance: tolerance * grain };
    sources.forEach((from, part) => run({ ...pass, from, to: targets[part]! }));
    [sources, targets] = [targets, sources];
  }
  return sources;
}
