/**
 * Finds the attracting cycle of a bounded orbit. An anchor is an earlier point of the orbit. Each time that
 * the orbit comes nearer to the anchor than ever before, the steps since the anchor are a candidate for the
 * period, and Newton's method looks for a cycle of that length. So a cycle is found long before the orbit
 * settles, even at a component's edge.
 */
import { norm } from '../../formula/complex-algebra.js';
import { isHolomorphic } from '../../formula/derivatives.js';
import { periodOf } from '../../formula/hybrid.js';
import { asPowerMap, MAPS } from '../../formula/maps.js';
import { degreeOf } from '../../formula/polynomial.js';
import type { StepShape } from '../../formula/step.js';
import type { Builder, Inputs } from '../../kernel/language/builder.js';
import { Bundle, mapParts } from '../../kernel/language/structures.js';
import type { Int, Mask, Vec } from '../../kernel/language/values.js';
import type { Cycle } from '../../kernel/measures/measure.js';
import { channelIn, placesOf, type FIELD } from '../../kernel/measures/measurer.js';
import { measureOf, type MeasureName } from '../../kernel/measures/table.js';
import { extentOf, phaseAfter, type Point } from '../../kernel/orbit.js';

/** An orbit in progress, whose points are of type Z. */
export interface OrbitRun<Z> {
  z(): Z;
  count(): Vec;
  /** The derivative with respect to the run's first point: the images of 1 and, if the map folds, of i. */
  jacobian(): readonly Point[];
  /**
   * Advances the `moving` lanes by at least one step, but not past the count `stop`, nor past a point that
   * comes nearer to the `anchor`. Returns the lanes that are still bounded.
   */
  move(moving: Mask, stop: Vec, anchor?: Anchor<Z>): Mask;
}

/** A point to which the orbit may return. */
export interface Anchor<Z> {
  readonly z: Z;
  /** The gap that a return must beat. */
  readonly nearest: Vec;
  /** The count at which the anchor moves on to the orbit's present point. */
  readonly due: Vec;
}

/** The orbits of a group of lanes, in plain numbers or by perturbation. */
export interface Orbits<Z> {
  readonly step: StepShape;
  /** The lanes' own orbits, and the count at which their anchors first move. */
  begin(): { run: OrbitRun<Z>; due: Vec };
  /** The gap within which a first return to an anchor counts. */
  reachOf(anchor: Z): Vec;
  /**
   * `isFit`: z may be an anchor after `count` steps. `isBetter`: z should replace the `held` anchor at once.
   */
  suits(z: Z, count: Vec, held: Z): { isFit: Mask; isBetter: Mask };
  runFrom(z: Z, withJacobian: boolean): OrbitRun<Z>;
  /** Any number that grows with the distance. */
  gap(a: Z, b: Z): Vec;
  /** from + change(to − from), for a linear `change`. */
  moved(from: Z, to: Z, change: (offset: Point) => Point): Z;
  /** Whether z has returned to the cycle's `point`, which Newton's method found starting from `near`. */
  returns(z: Z, point: Z, near: Z): Mask;
}

/** The count at which an anchor first moves, unless it is a critical point. */
export const FIRST_ROUND = 256;
/** Beside a cusp, two cycles are so close that Newton's method at first only halves its error. */
const NEWTON = { steps: 32, settled: 1e-4, hopeless: 16 };
/**
 * A multiplier counts as below 1 once it is at least `least` below, and changes by less than a `share` of its
 * distance from 1.
 */
const MARGIN = { least: 2 ** -40, share: 1 / 8 };

/**
 * Each attracting cycle attracts a critical point, so a map with one critical point has at most one such
 * cycle.
 */
export function hasOneCycle({ formula }: StepShape): boolean {
  const degree = degreeOf(formula, ['z']);
  if (periodOf(formula) > 1 || degree === Infinity) return false;
  const map = asPowerMap(formula)?.map;
  return (
    map === MAPS.mandelbrot || map === MAPS.tricorn || (degree === 2 && isHolomorphic(formula))
  );
}

const changeIn = (a: readonly Point[], b: readonly Point[]): Vec =>
  extentOf(mapParts(a, (part, other) => part.sub(other), b));

const columnsOf = ([a, b]: readonly Point[]): [Point, Point] => [
  a!,
  b ?? { re: a!.im.neg(), im: a!.re },
];

/** The largest modulus of an eigenvalue. */
function spectralRadius(jacobian: readonly Point[]): Vec {
  if (jacobian.length === 1) return norm(jacobian[0]!).sqrt();
  const [a, b] = columnsOf(jacobian);
  const [half, determinant] = [a.re.add(b.im).mul(0.5), a.re.mul(b.im).sub(a.im.mul(b.re))];
  const discriminant = half.mul(half).sub(determinant);
  return discriminant.below(0, determinant.abs().sqrt(), half.abs().add(discriminant.abs().sqrt()));
}

/** (1 − J)⁻¹ of an offset. */
function newtonStep(jacobian: readonly Point[], { re, im }: Point): Point {
  const [a, b] = columnsOf(jacobian);
  const [p, q] = [a.re.neg().add(1), b.im.neg().add(1)];
  const determinant = p.mul(q).sub(a.im.mul(b.re));
  return {
    re: q.mul(re).add(b.re.mul(im)).div(determinant),
    im: p.mul(im).add(a.im.mul(re)).div(determinant),
  };
}

/** The subset of `lanes` in which `steps` steps return a hybrid to the same phase. */
export const inPhase = (step: StepShape, steps: Vec, lanes: Mask): Mask =>
  periodOf(step.formula) > 1 ? lanes.and(phaseAfter(step, steps).less(1)) : lanes;

/** Runs until each lane has taken `steps` steps or is told to halt. Returns the lanes that stayed bounded. */
function runTo<Z>(
  k: Builder,
  run: OrbitRun<Z>,
  live: Mask,
  steps: Vec,
  watch?: { anchor(): Anchor<Z>; halts(moved: Mask): Mask },
): Mask {
  const [moving, bounded] = [k.variable(live), k.variable(live)];
  k.loop((proceedIf) => {
    const lanes = moving.get();
    proceedIf(lanes.any());
    const stayed = run.move(lanes, steps, watch?.anchor());
    bounded.set(bounded.get().andNot(lanes.andNot(stayed)));
    const goesOn = stayed.and(run.count().less(steps));
    moving.set(watch ? goesOn.andNot(watch.halts(stayed)) : goesOn);
  });
  return bounded.get();
}

/**
 * Finds an attracting cycle whose length divides `period`, starting near z. The multiplier is infinity if
 * there is none. `holds` is true if the map contracts at z about as it does at the cycle, so that z is sure
 * to be attracted.
 */
function solve<Z>(
  k: Builder,
  orbits: Orbits<Z>,
  z: Z,
  period: Vec,
  live: Mask,
): Cycle & { holds: Mask } {
  const unknown = mapParts(orbits.runFrom(z, true).jacobian(), () => k.vec(Infinity));
  const point = new Bundle(k, z);
  const [first, latest] = [new Bundle(k, unknown), new Bundle(k, unknown)];
  const trying = k.variable(live);
  const [found, holds] = [k.variable(live.andNot(live)), k.variable(live.andNot(live))];
  k.repeat(NEWTON.steps, 1, (round, proceedIf) => {
    const lanes = trying.get();
    proceedIf(lanes.any());
    const run = orbits.runFrom(point.get(), true);
    const bounded = runTo(k, run, lanes, period);
    const jacobian = run.jacobian();
    const modulus = spectralRadius(jacobian);
    const margin = k.vec(1).sub(modulus);
    // The multiplier tells when the method has converged, at any scale.
    const tolerance = margin.abs().mul(MARGIN.share).min(NEWTON.settled);
    const settled = changeIn(jacobian, latest.get()).less(tolerance);
    point.set(
      orbits.moved(point.get(), run.z(), (offset) => newtonStep(jacobian, offset)),
      lanes,
    );
    first.set(jacobian, round.spread().less(1));
    latest.set(jacobian);
    const isFound = bounded.and(settled).and(margin.above(MARGIN.least));
    found.set(found.get().or(isFound));
    holds.set(holds.get().or(isFound.and(changeIn(jacobian, first.get()).twice().less(margin))));
    trying.set(bounded.andNot(settled).and(modulus.less(NEWTON.hopeless)));
  });
  // The candidate may have been a multiple of the period, or none at all if the orbit merely contracts.
  const run = orbits.runFrom(point.get(), true);
  const closes = (): Mask => {
    const turns = period.div(run.count());
    return inPhase(orbits.step, run.count(), turns.atMost(turns.floor())).and(
      orbits.returns(run.z(), point.get(), z),
    );
  };
  const anchor = (): Anchor<Z> => ({
    z: point.get(),
    nearest: orbits.gap(point.get(), z),
    due: period,
  });
  const isCycle = runTo(k, run, found.get(), period, { anchor, halts: closes }).and(closes());
  return {
    period: run.count(),
    multiplier: isCycle.select(spectralRadius(run.jacobian()), Infinity),
    holds: holds.get(),
  };
}

/** The period and the multiplier are infinity where no cycle is found within `limit` steps. */
function findCycle<Z>(k: Builder, orbits: Orbits<Z>, live: Mask, limit: Int): Cycle {
  const [nowhere, stop] = [k.vec(Infinity), limit.spread()];
  const { run, due } = orbits.begin();
  const anchorAt = (z: Z, count: Vec, due: Vec): Anchor<Z> & { count: Vec } => ({
    z,
    count,
    due,
    nearest: orbits.reachOf(z),
  });
  const anchor = new Bundle(k, anchorAt(run.z(), k.vec(0), due));
  const cycle = new Bundle(k, { period: nowhere, multiplier: nowhere });
  const searching = k.variable(live);
  k.loop((proceedIf) => {
    const lanes = searching.get();
    proceedIf(lanes.any());
    const candidate = k.variable(k.vec(0));
    function halts(moved: Mask): Mask {
      const [held, z, count] = [anchor.get(), run.z(), run.count()];
      const [since, gap] = [count.sub(held.count), orbits.gap(z, held.z)];
      const isNearer = inPhase(orbits.step, since, moved).and(gap.less(held.nearest));
      anchor.set({ ...held, nearest: gap }, isNearer);
      candidate.set(isNearer.select(since, candidate.get()));
      // Brent's method: the anchor moves at growing intervals, so any period eventually fits in one.
      const { isFit, isBetter } = orbits.suits(z, count, held.z);
      const isDue = moved.and(isFit).and(count.atLeast(held.due));
      anchor.set(
        anchorAt(z, count, isDue.select(count.twice(), held.due)),
        isDue.or(moved.and(isBetter)),
      );
      return isNearer;
    }
    const bounded = runTo(k, run, lanes, stop, { anchor: () => anchor.get(), halts });
    const tried = bounded.and(candidate.get().above(0));
    const { holds, ...solved } = solve(k, orbits, run.z(), candidate.get(), tried);
    const isFound = tried.and(solved.multiplier.less(Infinity));
    cycle.set(solved, isFound);
    // Newton's method may have found another orbit's cycle, so search on until a cycle attracts this orbit.
    const isOwn = hasOneCycle(orbits.step) ? isFound : isFound.and(holds);
    const held = anchor.get();
    anchor.set({ ...held, due: held.due.min(run.count().twice()) }, isFound);
    searching.set(tried.andNot(isOwn).and(run.count().less(stop)));
  });
  return cycle.get();
}

/**
 * Fills the channels of the inside's measures. `orbitsAt` gives the orbits of a group of the field's points.
 */
export function fillCycles<Z>(
  k: Builder,
  field: Inputs<typeof FIELD> & { readonly limit: Int },
  measures: readonly MeasureName[],
  orbitsAt: (at: Int) => Orbits<Z>,
): void {
  k.groups(field.count, ({ at, exists }) => {
    const inside = exists.andNot(field.channels.load(at).less(Infinity));
    const cycle = findCycle(k, orbitsAt(at), inside, field.limit);
    for (const name of measures) {
      const values = measureOf(name).ofCycle?.(cycle) ?? [];
      const places = placesOf(measures, name);
      values.forEach((value, n) => channelIn(field, places[n]!).store(at, value));
    }
  });
}
