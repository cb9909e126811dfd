/**
 * `cycle: auto`: the curve from counts to places in the palette that suits one view. Counts thin out toward
 * the set, so the curve is a logarithm:
 *
 *     place = start + passes · (lift + ln(1 + (count − least) / spread) / span)
 */
import type { Weighted } from '../../numeric/weighted.js';
import type { LookShape } from './look-shape.js';
import { log } from '../../kernel/language/elementary.js';
import type { Vec } from '../../kernel/language/values.js';
import { cyclicShare } from '../../palette/named.js';
import { stackOf, type EscapeColor, type Fit } from '../picture.js';

/**
 * The shares of a sample between which the low and the high end of the curve are measured. A mean over such a
 * range changes smoothly with the view, where a percentile jumps across any gap in the counts.
 */
const ENDS = { low: [0, 0.04], high: [0.9, 0.985] } as const;
const LEAST_SPREAD = 1e-3;
/** Evenly spread counts get less of the palette, since their colors would otherwise race through a zoom. */
const LEAST_SPAN = 2;
/** Where a view's counts lie on average, as a share of `passes`. Holding this keeps the brightness steady. */
const MEAN_PLACE = 0.36;
/** The fit of a view in which almost nothing escapes. */
export const NO_FIT: Fit = { least: 0, spread: 10, span: 3, lift: 0, depth: 0 };

/** The mean of `valueOf` over the counts that lie between two shares of their number. */
function meanBetween(
  sorted: Float64Array,
  shares: readonly [number, number],
  valueOf: (count: number) => number,
): number {
  const from = shares[0] * sorted.length;
  const to = shares[1] * sorted.length;
  let sum = 0;
  for (let n = Math.floor(from); n < to; n++)
    sum += (Math.min(to, n + 1) - Math.max(from, n)) * valueOf(sorted[n]!);
  return sum / (to - from);
}

/** A fit without its depth. */
export type Curve = Omit<Fit, 'depth'>;

/** The curve for some smooth counts, which are in ascending order. */
export function curveFor(sorted: Float64Array): Curve {
  const least = meanBetween(sorted, ENDS.low, (count) => count);
  const logSpread = meanBetween(sorted, [ENDS.low[1], ENDS.high[0]], (count) =>
    Math.log(Math.max(LEAST_SPREAD, count - least)),
  );
  const spread = Math.exp(logSpread);
  const riseOf = (count: number): number => Math.log1p(Math.max(0, count - least) / spread);
  const span = Math.max(LEAST_SPAN, meanBetween(sorted, ENDS.high, riseOf));
  return {
    least,
    spread,
    span,
    lift: MEAN_PLACE - meanBetween(sorted, [0, ENDS.high[1]], riseOf) / span,
  };
}

/** The means are geometric, since counts grow by factors on the way into a miniature set. */
export function meanOf(curves: readonly Weighted<Curve>[]): Curve {
  const total = curves.reduce((sum, { weight }) => sum + weight, 0);
  const mean = (valueOf: (curve: Curve) => number): number =>
    curves.reduce((sum, { weight, value }) => sum + weight * valueOf(value), 0) / total;
  if (total === 0) return NO_FIT;
  return {
    least: Math.sinh(mean(({ least }) => Math.asinh(least))),
    spread: Math.exp(mean(({ spread }) => Math.log(spread))),
    span: Math.exp(mean(({ span }) => Math.log(span))),
    lift: mean(({ lift }) => lift),
  };
}

/**
 * In a cyclic palette, the curve's start swings from `least` to `most` and back over this many `decades` of
 * zoom. So a long zoom changes color, and its background never rests on the black at which such palettes start.
 */
const START = { least: 0.1, most: 0.47, decades: 50 };

/** Any other palette turns back at its start, so the curve leaves room there for a view's lowest counts. */
const RAMP_START = 0.06;

function startAt(depth: number): number {
  const swing = (1 - Math.cos((2 * Math.PI * Math.max(0, depth)) / START.decades)) / 2;
  return START.least + swing * (START.most - START.least);
}

/** A count's place on a fit's curve, as a share of `passes`. */
function placeOn({ least, spread, span, lift }: Fit, count: number): number {
  const excess = (count - least) / spread;
  return lift + (Math.sign(excess) * Math.log1p(Math.abs(excess))) / span;
}

/** The most that a count in view moves in the palette from one fit to the other, in passes. */
export function fitChange(from: Fit, to: Fit, passes: number): number {
  const counts = [0, 0.25, 0.5, 1].map(
    (share) => from.least + from.spread * Math.expm1(share * from.span),
  );
  const shift = Math.max(
    ...counts.map((count) => Math.abs(placeOn(to, count) - placeOn(from, count))),
  );
  return Math.abs(passes) * shift + Math.abs(startAt(to.depth) - startAt(from.depth));
}

/** The numbers that `fitted` reads, for counts that are stored less `baseCount`. */
export function curveValues(color: EscapeColor, fit: Fit, baseCount: number): number[] {
  const starts = stackOf(color).map(({ palette }) => {
    const start = RAMP_START + cyclicShare(palette) * (startAt(fit.depth) - RAMP_START);
    return start + color.passes * fit.lift;
  });
  return [fit.least - baseCount, 1 / fit.spread, color.passes / fit.span, ...starts];
}

export const curveLength = (layers: number): number => 3 + layers;

/** Each layer's place in its palette, where a fitted layer has given its count. `curve` reads the numbers of `curveValues`. */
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
