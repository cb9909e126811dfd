/**
 * `cycle: auto`: the curve from counts to places in the palette that suits one view. Counts thin out toward
 * the set, so the curve is a logarithm:
 *
 *     place = start + passes · ln(1 + (count − least) / spread) / span
 */
import type { LookShape } from './look-shape.js';
import { log } from '../../kernel/language/elementary.js';
import type { Vec } from '../../kernel/language/values.js';
import { pow } from '../../numeric/pow.js';
import { cyclicShare } from '../../palette/named.js';
import { stackOf, type EscapeColor, type Fit } from '../picture.js';

/** Smooth counts in ascending order, each with its weight. */
export interface CountSample {
  readonly counts: Float64Array;
  readonly weights: Float64Array;
}

/**
 * The shares of a sample between which the low and the high end of the curve are measured. A mean over such a
 * range changes smoothly with the view, where a percentile jumps across any gap in the counts.
 */
const ENDS = { low: [0, 0.2], high: [0.9, 0.985] } as const;
const LEAST_SPREAD = 1e-3;
/** The fit of a view in which almost nothing escapes. */
export const NO_FIT: Fit = { least: 0, spread: 10, span: 3, depth: 0 };

/** Counts below the curve's low end mirror those above it. */
const rise = (x: number): number => Math.sign(x) * Math.log1p(Math.abs(x));

/** The mean of `valueOf` over the counts that lie between two shares of the sample's weight. */
function meanBetween(
  { counts, weights }: CountSample,
  [from, to]: readonly [number, number],
  valueOf: (count: number) => number,
): number {
  const total = weights.reduce((sum, weight) => sum + weight, 0);
  let sum = 0;
  for (let n = 0, below = 0; n < counts.length; n++) {
    const above = below + weights[n]! / total;
    const share = Math.min(to, above) - Math.max(from, below);
    if (share > 0) sum += share * valueOf(counts[n]!);
    below = above;
  }
  return sum / (to - from);
}

/** `depth` is log10 of the view's zoom. */
export function fitOf(sample: CountSample, depth: number): Fit {
  if (!sample.weights.some((weight) => weight > 0)) return { ...NO_FIT, depth };
  const least = meanBetween(sample, ENDS.low, (count) => count);
  const logSpread = meanBetween(sample, [ENDS.low[1], ENDS.high[0]], (count) =>
    Math.log(Math.max(LEAST_SPREAD, count - least)),
  );
  const spread = Math.exp(logSpread);
  const span = meanBetween(sample, ENDS.high, (count) => rise((count - least) / spread));
  return { least, spread, span: Math.max(Math.LN2, span), depth };
}

/** The fit that lies `share` of the way from one to another, or beyond it. */
export function fitBetween(from: Fit, to: Fit, share: number): Fit {
  return {
    least: from.least + share * (to.least - from.least),
    spread: from.spread * pow(to.spread / from.spread, share),
    span: from.span * pow(to.span / from.span, share),
    depth: from.depth + share * (to.depth - from.depth),
  };
}

/**
 * In a cyclic palette, the curve's start swings from `least` to `most` and back over this many `decades` of
 * zoom. So a long zoom changes color, and its background never rests on the black at which such palettes start.
 */
const START = { least: 0.1, most: 0.7, decades: 60 };

function startAt(depth: number): number {
  const swing = (1 - Math.cos((2 * Math.PI * Math.max(0, depth)) / START.decades)) / 2;
  return START.least + swing * (START.most - START.least);
}

/** About the most that a count of either view moves in the palette from one fit to the other, in passes. */
export function fitChange(from: Fit, to: Fit): number {
  const shift = Math.abs(to.least - from.least) / (from.spread * from.span);
  const growth = Math.abs(Math.log(to.spread / from.spread)) / from.span;
  const turn = Math.abs(startAt(to.depth) - startAt(from.depth));
  return shift + growth + Math.abs(Math.log(to.span / from.span)) + turn;
}

/** The numbers that `fitted` reads, for counts that are stored less `baseCount`. */
export function curveOf(color: EscapeColor, fit: Fit, baseCount: number): number[] {
  const starts = stackOf(color).map(({ palette }) => cyclicShare(palette) * startAt(fit.depth));
  return [fit.least - baseCount, 1 / fit.spread, color.passes / fit.span, ...starts];
}

export const curveLength = (layers: number): number => 3 + layers;

/** Each layer's place in its palette, where a fitted layer has given its count. `curve` reads the numbers of `curveOf`. */
export function fitted(
  positions: readonly Vec[],
  { layers }: LookShape,
  curve: (n: number) => Vec,
): Vec[] {
  return positions.map((count, layer) => {
    if (!layers[layer]!.isFitted) return count;
    const x = count.sub(curve(0)).mul(curve(1));
    const size = log(x.abs().add(1));
    const place = x
      .below(0, size.neg(), size)
      .mul(curve(2))
      .add(curve(3 + layer));
    return count.below(Infinity, place, Infinity);
  });
}
