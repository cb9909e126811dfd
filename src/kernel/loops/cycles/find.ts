/**
 * Finds the attracting cycle of an orbit that stays. Each time that the orbit comes nearer to an anchor
 * than ever before, the steps since then are a candidate for the period, and Newton's method looks
 * for a cycle of that length. So a cycle is found long before the orbit settles, even at a component's edge.
 */
import { norm } from '../../../formula/complex-algebra.js';
import type { Builder, Inputs } from '../../language/builder.js';
import { Bundle } from '../../language/bundles.js';
import type { Int, Mask, Vec } from '../../language/values.js';
import { channelIn, placesOf, type FIELD } from '../../measures/field.js';
import type { Cycle } from '../../measures/measure.js';
import { measureOf, type MeasureName } from '../../measures/table.js';
import type { Point } from '../../orbit.js';

/** An orbit in progress, whose points are of type Z. */
export interface Run<Z> {
  z(): Z;
  count(): Vec;
  /** The derivative by its first point: the images of 1 and, if the map folds, of i. */
  jacobian(): readonly Point[];
  /** Takes the `moving` lanes at least one step on, but not past the count `stop`. Gives those that are still bounded. */
  move(moving: Mask, stop: Vec): Mask;
}

/** The orbits of a group of lanes, in plain numbers or by perturbation. */
export interface Orbits<Z> {
  readonly start: Z;
  /** The steps after which the anchor first moves from the start to the orbit's present point. */
  readonly firstRound: number;
  runFrom(z: Z, withJacobian: boolean): Run<Z>;
  /** Any number that grows with the distance. */
  gap(a: Z, b: Z): Vec;
  /** from + change(to − from), for a linear `change`. */
  moved(from: Z, to: Z, change: (offset: Point) => Point): Z;
  /** Whether a point is the cycle's own `point`, which was found from `near`. */
  returns(z: Z, point: Z, near: Z): Mask;
}

const NEWTON = { steps: 12, settled: 1e-4, hopeless: 16 };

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

/** Runs until each lane has `steps` or is told to halt. Gives the lanes that stayed bounded. */
function runTo<Z>(
  k: Builder,
  run: Run<Z>,
  live: Mask,
  steps: Vec,
  halts?: (moved: Mask) => Mask,
): Mask {
  const [moving, bounded] = [k.variable(live), k.variable(live)];
  k.loop((proceedIf) => {
    const lanes = moving.get();
    proceedIf(lanes.any());
    const stayed = run.move(lanes, steps);
    bounded.set(bounded.get().andNot(lanes.andNot(stayed)));
    const goesOn = stayed.and(run.count().less(steps));
    moving.set(halts ? goesOn.andNot(halts(stayed)) : goesOn);
  });
  return bounded.get();
}

/** An attracting cycle whose length divides `period`, from near z. The multiplier is infinity if there is none. */
function solve<Z>(k: Builder, orbits: Orbits<Z>, z: Z, period: Vec, live: Mask): Cycle {
  const [point, multiplier] = [new Bundle(k, z), k.variable(k.vec(Infinity))];
  const [trying, found] = [k.variable(live), k.variable(live.andNot(live))];
  k.repeat(NEWTON.steps, 1, (_, proceedIf) => {
    const lanes = trying.get();
    proceedIf(lanes.any());
    const run = orbits.runFrom(point.get(), true);
    const bounded = runTo(k, run, lanes, period);
    const [jacobian, before] = [run.jacobian(), multiplier.get()];
    const modulus = spectralRadius(jacobian);
    // The multiplier tells when it has converged, at any scale.
    const settled = modulus.sub(before).abs().less(NEWTON.settled);
    point.set(
      orbits.moved(point.get(), run.z(), (offset) => newtonStep(jacobian, offset)),
      lanes,
    );
    multiplier.set(lanes.select(modulus, before));
    found.set(found.get().or(bounded.and(settled).and(modulus.less(1))));
    trying.set(bounded.andNot(settled).and(modulus.less(NEWTON.hopeless)));
  });
  // The candidate may have been a multiple of the period, or none at all if the orbit merely contracts.
  const run = orbits.runFrom(point.get(), true);
  const closes = (): Mask => {
    const turns = period.div(run.count());
    return turns.atMost(turns.floor()).and(orbits.returns(run.z(), point.get(), z));
  };
  const isCycle = runTo(k, run, found.get(), period, closes).and(closes());
  return {
    period: run.count(),
    multiplier: isCycle.select(spectralRadius(run.jacobian()), Infinity),
  };
}

/** Both parts are infinity where no cycle shows within `limit` steps. */
function findCycle<Z>(k: Builder, orbits: Orbits<Z>, live: Mask, limit: Int): Cycle {
  const [nowhere, stop] = [k.vec(Infinity), limit.spread()];
  const run = orbits.runFrom(orbits.start, false);
  const anchor = new Bundle(k, { z: orbits.start, count: k.vec(0), nearest: nowhere });
  const [cycle, searching] = [
    new Bundle(k, { period: nowhere, multiplier: nowhere }),
    k.variable(live),
  ];
  k.loop((proceedIf) => {
    proceedIf(searching.get().any());
    const [lanes, nearer] = [searching.get(), k.variable(live.andNot(live))];
    const bounded = runTo(k, run, lanes, stop, (moved) => {
      const [held, z, count] = [anchor.get(), run.z(), run.count()];
      const gap = orbits.gap(z, held.z);
      const isNearer = moved.and(gap.less(held.nearest));
      // Brent's method: the anchor moves at growing intervals, so any period fits between two.
      const isDue = moved
        .andNot(isNearer)
        .and(count.atLeast(held.count.twice().max(orbits.firstRound)));
      anchor.set({ ...held, nearest: gap }, isNearer);
      anchor.set({ z, count, nearest: nowhere }, isDue);
      nearer.set(nearer.get().or(isNearer));
      return isNearer;
    });
    const tried = bounded.and(nearer.get());
    const solved = solve(k, orbits, run.z(), run.count().sub(anchor.get().count), tried);
    const isFound = tried.and(solved.multiplier.less(Infinity));
    cycle.set(solved, isFound);
    searching.set(tried.andNot(isFound).and(run.count().less(stop)));
  });
  return cycle.get();
}

/** Fills the channels of the inside's measures. `orbitsAt` gives those of a group of the field's points. */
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
