/** The steps that need an exponent for each number: from near a pivot, or onto the escape radius. */
import { minus, norm, plus } from '../../../formula/complex-algebra.js';
import { selectParts } from '../../../kernel/language/structures.js';
import type { Mask, Vec } from '../../../kernel/language/values.js';
import { byPhase, readInputs, type Point } from '../../../kernel/orbit.js';
import { stepNearby } from '../offsets.js';
import { inUnitsOf, normalized, scaled, sum, zeroLike, type Scaled } from '../scaled.js';
import { REBASE_OCTAVES, type Lanes } from './lanes.js';
import { BLOCK, KIND, pointIn } from './layout.js';
import { narrowed, wideAlgebra, widened, widenedAll } from './wide-vectors.js';

/** An offset that comes back to the reference's start this close to a mark has settled on a cycle. */
const SETTLED = { double: 2 ** -88, single: 2 ** -100 };

/** The reference's point `steps` steps into the block at `start`, measured from the block's pivot. */
function pointOf({ plane }: Lanes, start: Vec, steps?: Vec): Scaled {
  const point = pointIn(plane.blocks, steps ? start.add(steps.twice()) : start);
  return normalized({ points: [point], exponent: plane.blocks.gather(start, BLOCK.exponent) });
}

/** A point as its offset from a pivot. The offset keeps its digits however near the pivot the point is. */
export interface Located {
  readonly offset: Scaled;
  /** The pivot's row in the table. Without a table, the pivot is 0. */
  readonly row?: Vec | undefined;
}

/** The lanes' z, `within` steps into the block at `start`: as plain numbers, and from the nearest pivot. */
export function locateLanes(
  lanes: Lanes,
  start: Vec,
  within?: Vec,
): { z: Point; located: Located } {
  const { k, plane, pivots } = lanes;
  const offset = sum(pointOf(lanes, start, within), lanes.z.get());
  const plain = inUnitsOf(k.vec(0), offset)[0]!;
  if (!pivots) return { z: plain, located: { offset } };

  const own = pivots.rowIn(plane.blocks, start);
  const z = plus(pivots.pointAt(own), plain);
  // Rounded pivots may be too close together to tell apart, so keep the block's pivot within its reach.
  const keepsOwn = offset.exponent.less(pivots.reachAt(own));
  const row = keepsOwn.select(own, pivots.nearestTo(z, lanes.phase()).row);
  const shift = minus(pivots.pointAt(own), pivots.pointAt(row));
  return { z, located: { offset: sum(offset, scaled(shift)), row } };
}

/**
 * One step from near a pivot, where δ² may be all that is left, or from the reference's end. Returns the
 * lanes that were rebased.
 */
export function stepWide(lanes: Lanes, chosen: Mask, start: Vec, within?: Vec): Mask {
  const { k, plane, pivots } = lanes;
  const { z, located } = locateLanes(lanes, start, within);
  lanes.before.set(norm(z), chosen);
  lanes.leave(z, chosen);

  const ended = plane.blocks.gather(start, BLOCK.kind).atLeast(KIND.end);
  const isNearer = located.offset.exponent.add(REBASE_OCTAVES).less(lanes.z.get().exponent);
  const rebasing = chosen.and(ended.or(isNearer));
  const zero = zeroLike(k, located.offset);
  const reference = selectParts(rebasing, zero, pointOf(lanes, start, within));
  lanes.rebase(rebasing, located.offset, located.row);
  watchForCycle(lanes, rebasing, located.offset.points[0]!);
  lanes.taken.set(k.vec(1), chosen);
  if (!pivots) return (stepByFormula(lanes, chosen, reference), rebasing);

  const row = rebasing.select(located.row!, pivots.rowIn(plane.blocks, start));
  const expands = chosen.and(lanes.z.get().exponent.less(pivots.reachAt(row)));
  const others = chosen.andNot(expands);
  k.when(others.any(), () =>
    stepByFormula(lanes, others, sum(scaled(pivots.pointAt(row)), reference)),
  );
  k.when(expands.any(), () => {
    const { offset, byZ, byC } = pivots.step(row, reference, lanes.z.get(), lanes.c);
    lanes.z.set(offset, expands);
    lanes.carryDerivatives(expands, byZ, byC);
  });
  return rebasing;
}

/** One step of the map as it is written, with an exponent for each part of each number. */
function stepByFormula(lanes: Lanes, chosen: Mask, reference: Scaled): void {
  const { k, plane, c, cDerivatives } = lanes;
  const { step } = lanes.shape;
  const inputs = readInputs(k, step, plane.inputs).map(
    ([name, value]) => [name, widened(value)] as const,
  );
  const arithmetic = { algebra: wideAlgebra(k), inputs };
  const nearbyZ = {
    reference: widenedAll(reference)[0]!,
    offset: widenedAll(lanes.z.get())[0]!,
    derivatives: widenedAll(lanes.derivatives.get()),
  };
  const nearbyC = {
    reference: widened(lanes.referenceC),
    offset: widenedAll(c)[0]!,
    derivatives: widenedAll(cDerivatives),
  };
  const next = byPhase(
    step.formula,
    () => lanes.phase(),
    (formula) => {
      const { offset, derivatives } = stepNearby(formula, arithmetic, nearbyZ, nearbyC);
      return { z: narrowed(k, [offset]), derivatives: narrowed(k, derivatives) };
    },
  );
  lanes.z.set(next.z, chosen);
  if (lanes.hasDerivatives) lanes.derivatives.set(next.derivatives, chosen);
}

/**
 * Periodicity checking: ends the orbits that have become periodic, by Brent's method. Only mantissas are
 * compared, since the same mantissa is very unlikely to recur with another exponent.
 */
function watchForCycle(lanes: Lanes, chosen: Mask, { re, im }: Point): void {
  const [markRe, markIm, due, markPhase] = lanes.mark.get() as [Vec, Vec, Vec, Vec?];
  const gap = norm({ re: re.sub(markRe), im: im.sub(markIm) });
  const phase = markPhase && lanes.phase();
  const settled = (phase ? gap.add(phase.sub(markPhase).abs()) : gap).less(
    SETTLED[lanes.k.target.precision],
  );
  lanes.live.set(lanes.live.get().andNot(chosen.and(settled)));
  const count = lanes.count.get();
  lanes.mark.set(
    [re, im, count.mul(1.25), ...(phase ? [phase] : [])],
    chosen.and(count.atLeast(due)),
  );
}

/**
 * Whether each lane is past the radius R after the step of the rim block at `start`. There the
 * reference lands so near R that doubles cannot tell which side it is on, as at c = −2. No large
 * numbers cancel in |Z + δ|² − R² = (|Z|² − R²) + (2Z + δ)·δ.
 */
export function isPastRim(lanes: Lanes, start: Vec): Mask {
  const { k, plane } = lanes;
  const reference = widened(pointIn(plane.blocks, start, 1));
  const offset = widenedAll(lanes.z.get())[0]!;
  const margin = widened(
    { re: plane.blocks.gather(start, BLOCK.margin), im: k.vec(0) },
    plane.blocks.gather(start, BLOCK.marginExponent),
  );
  const excess = (['re', 'im'] as const).reduce(
    (sum, part) => sum.add(reference[part].twice().add(offset[part]).mul(offset[part])),
    margin.re,
  );
  return narrowed(k, [{ re: excess, im: margin.im }]).points[0]!.re.above(0);
}
