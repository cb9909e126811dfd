import { pow } from '../../numeric/pow.js';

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
function trimmedMean(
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
