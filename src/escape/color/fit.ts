/**
 * `cycle: auto`: one curve from counts to places in the palette, for a whole clip. A point then keeps
 * its color through a zoom, while each depth gets the pace that suits the counts which fill it.
 */
import type { Fit } from '../picture.js';

/** The smooth counts of some points of a view, and of their neighbors a pixel away. Infinity is inside. */
export interface CountSample {
  readonly counts: Float64Array;
  readonly neighbors: Float64Array;
}

/** A view's own curve is pace · ln(1 + (count − least) / spread): counts thin out toward the set. */
interface Curve {
  readonly least: number;
  readonly median: number;
  readonly spread: number;
  readonly pace: number;
}

/**
 * The palette repeats `least` to `most` times over the bulk of a view's counts: as often as keeps this
 * `share` of neighboring pixels within `step` passes of each other.
 */
const PASSES = { least: 0.6, most: 2.5, share: 0.7, step: 0.025 };
const BULK = { from: 0.01, to: 0.9 };
const LEAST_POINTS = 8;
const LEAST_SPREAD = 1e-3;
/** Past the views' medians, each knot is this much farther out than the last. */
const KNOT_GROWTH = 1.2;
const MOST_COUNT = 2e9;
const NO_FIT = { counts: [0, 100], passes: [0, 1] };

const quantile = (sorted: Float64Array, share: number): number =>
  sorted[Math.floor(share * (sorted.length - 1))]!;

const placeOn = ({ least, spread, pace }: Curve, count: number): number => {
  const x = (count - least) / spread;
  return pace * (x < 0 ? x : Math.log1p(x));
};

function curveOf({ counts, neighbors }: CountSample): Curve[] {
  const sorted = counts.filter(Number.isFinite).sort();
  if (sorted.length < LEAST_POINTS) return [];
  const [least, median] = [quantile(sorted, BULK.from), quantile(sorted, 0.5)];
  const unit = { least, median, spread: Math.max(LEAST_SPREAD, median - least), pace: 1 };
  const bulk = Math.max(Math.LN2, placeOn(unit, quantile(sorted, BULK.to)));
  const steps = counts.map((count, n) =>
    Math.abs(placeOn(unit, count) - placeOn(unit, neighbors[n]!)),
  );
  const roughness = quantile(steps.filter(Number.isFinite).sort(), PASSES.share) / bulk;
  const passes = Math.max(
    PASSES.least,
    Math.min(PASSES.most, PASSES.step / roughness || PASSES.most),
  );
  return [{ ...unit, pace: passes / bulk }];
}

const paceAtMedian = ({ least, median, spread, pace }: Curve): number =>
  pace / (spread + median - least);

/** The counts between `from` and `to` at which to sample a curve. */
function* knotsOf({ least, spread }: Curve, from: number, to: number): Generator<number> {
  for (let reach = spread; reach < MOST_COUNT; reach *= KNOT_GROWTH) {
    const count = least - spread + reach;
    if (count > from && count < to) yield count;
  }
}

export function fitOf(samples: readonly CountSample[]): Fit {
  const curves = samples
    .flatMap(curveOf)
    .sort((a, b) => a.median - b.median)
    .filter(({ median }, n, all) => n === 0 || median - all[n - 1]!.median > LEAST_SPREAD);
  const [first, last] = [curves[0], curves.at(-1)];
  if (!first || !last) return NO_FIT;
  const counts = [
    first.least - first.spread,
    ...knotsOf(first, -Infinity, first.median),
    first.median,
  ];
  const passes = counts.map((count) => placeOn(first, count));
  for (const [n, curve] of curves.slice(1).entries()) {
    // Between two views' medians, the pace is the geometric mean of the two views' paces.
    const pace = Math.sqrt(paceAtMedian(curves[n]!) * paceAtMedian(curve));
    passes.push(passes.at(-1)! + pace * (curve.median - counts.at(-1)!));
    counts.push(curve.median);
  }
  const lift = passes.at(-1)! - placeOn(last, last.median);
  for (const count of knotsOf(last, last.median + LEAST_SPREAD, Infinity)) {
    counts.push(count);
    passes.push(lift + placeOn(last, count));
  }
  return { counts, passes };
}
