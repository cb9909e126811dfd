/** The three ways in which perturbed orbits move: by BLAs, by plain steps, and by wide steps. */
import { norm } from '../../../formula/complex-algebra.js';
import { isHolomorphic } from '../../../formula/derivatives.js';
import { Bundle } from '../../language/bundles.js';
import type { Int, Mask, Vec } from '../../language/values.js';
import { allowsBla } from '../../measures/measurer.js';
import { byPhase, extentOf, readInputs, times, vectorAlgebra, type Point } from '../../orbit.js';
import { zeroLike } from './lane.js';
import type { Lanes } from './lanes.js';
import { BLA_PART, blaAt, blaLength, BLOCK, BLOCK_STEPS, KIND, pointIn } from './layout.js';
import { isPastRim } from './rim.js';
import { cappedAt, inUnitsOf, mapped, normalized, scaleBy, sum, type Scaled } from './scaled.js';
import { stepNearby } from './steps.js';
import { summaryAt } from './summaries.js';
import { narrowed, wideAlgebra, widened, widenedAll } from './wide.js';

/** Rebasing waits until |z| is this many octaves below |δ|: a few bits lost, and far fewer stops. */
const REBASE_OCTAVES = 4;
/** An offset that comes back to the reference's start this close to a mark has settled on a cycle. */
const SETTLED = { double: 2 ** -88, single: 2 ** -100 };

/** Takes the lanes through so many rounds, or until none is live. */
export function advance(lanes: Lanes, rounds: Int | number): void {
  lanes.k.repeat(rounds, 1, (_, proceedIf) => {
    proceedIf(lanes.live.get().any());
    takeRound(lanes);
  });
}

/** Skips as far as each lane can, then steps it through one block. */
function takeRound(lanes: Lanes): void {
  const { k, plane } = lanes;
  if (allowsBla(lanes.shape.measures)) skip(lanes);
  const start = lanes.block.get().mul(BLOCK.length);
  const plain = lanes.live.get().and(plane.blocks.gather(start, BLOCK.kind).less(KIND.near));
  const special = lanes.live.get().andNot(plain);
  lanes.taken.set(k.vec(0));
  k.when(plain.any(), () => stepPlain(lanes, plain, start));
  const none = plain.andNot(plain);
  const [onRim, pastRim] = [k.variable(none), k.variable(none)];
  k.when(special.any(), () => {
    stepWide(lanes, special, start);
    // Rebasing may have changed the block.
    const stepped = lanes.block.get().mul(BLOCK.length);
    onRim.set(special.and(plane.blocks.gather(stepped, BLOCK.kind).atLeast(KIND.rim)));
    k.when(onRim.get().any(), () => pastRim.set(onRim.get().and(isPastRim(lanes, stepped))));
  });
  settle(lanes, onRim.get(), pastRim.get());
}

/** Takes the live lanes, which are at the start of a block, through BLAs while any holds, but not past the count `stop`. */
export function skip(lanes: Lanes, stop?: Vec): void {
  const { k, plane, c } = lanes;
  const { step } = lanes.shape;
  k.loop((proceedIf) => {
    const z = lanes.z.get();
    // A normalized number is below 2^(exponent + 1.5).
    const [sizeZ, sizeC] = [z.exponent.add(1.5), c.exponent.add(1.5)];
    /** Whether δ and c are small enough for a node's skip. */
    const holds = (node: Vec): Mask => {
      const { blas } = plane;
      const at = node.mul(blaLength(step));
      const isValid = sizeZ
        .less(blas.gather(at, BLA_PART.radiusZ))
        .and(sizeC.less(blas.gather(at, BLA_PART.radiusC)));
      return stop
        ? isValid.and(lanes.count.get().add(blas.gather(at, BLA_PART.steps)).atMost(stop))
        : isValid;
    };
    const leaf = lanes.block.get().add(plane.leaves);
    const skipping = lanes.live.get().and(holds(leaf));
    proceedIf(skipping.any());

    // A parent's skip starts where its left child's does, so only left children climb.
    const [longest, climbing] = [new Bundle(k, [leaf, k.vec(1)]), k.variable(skipping)];
    k.loop((climbIf) => {
      const [node, span] = longest.get() as [Vec, Vec];
      const parent = node.mul(0.5).sub(0.25).round();
      const higher = climbing.get().and(node.atMost(parent.twice())).and(holds(parent));
      climbIf(higher.any());
      longest.set([parent, span.twice()], higher);
      climbing.set(higher);
    });

    const [node, span] = longest.get() as [Vec, Vec];
    const { byZ, byC, steps } = blaAt(plane.blas, step, node);
    lanes.z.set(sum(mapped(byZ, z), mapped(byC, c)), skipping);
    if (lanes.hasDerivatives)
      lanes.derivatives.set(
        sum(mapped(byZ, lanes.derivatives.get()), mapped(byC, lanes.cDerivatives)),
        skipping,
      );
    const summary = summaryAt(plane.summaries, lanes.measurer, node);
    lanes.carried.set(lanes.measurer.join(lanes.carried.get(), summary, steps), skipping);
    lanes.block.set(lanes.block.get().add(skipping.keep(span)));
    lanes.count.set(lanes.count.get().add(skipping.keep(steps)));
  });
}

/** Steps until the block ends, or a lane escapes or must rebase. A float has the range for one step at a time. */
function stepPlain(lanes: Lanes, chosen: Mask, start: Vec): void {
  const { k } = lanes;
  if (!k.isSingle) return void stepInFixedUnits(lanes, chosen, start, k.int(0), BLOCK_STEPS);
  const running = k.variable(chosen);
  k.repeat(BLOCK_STEPS, 1, (first, proceedIf) => {
    proceedIf(running.get().any());
    running.set(stepInFixedUnits(lanes, running.get(), start, first, 1));
  });
}

/** Up to `most` steps from the block's `first`. Gives the lanes that could take more. */
function stepInFixedUnits(lanes: Lanes, chosen: Mask, start: Vec, first: Int, most: number): Mask {
  const { k, plane, c, cDerivatives } = lanes;
  const { step } = lanes.shape;
  const algebra = vectorAlgebra(k);
  const [unit, derivativeUnit] = [
    lanes.z.get().exponent.max(c.exponent),
    lanes.derivatives.get().exponent.max(cDerivatives.exponent),
  ];
  const arithmetic = {
    algebra,
    inputs: readInputs(k, step, plane.inputs),
    scale: scaleBy(unit),
    inverseScale: scaleBy(cappedAt(unit.neg(), 'inverse')),
    slopeScale: isHolomorphic(step.formula)
      ? undefined
      : scaleBy(cappedAt(unit.neg(), 'faint').neg()),
  };
  const nearbyC = {
    reference: lanes.referenceC,
    offset: inUnitsOf(unit, c)[0]!,
    derivatives: inUnitsOf(derivativeUnit, cDerivatives),
  };
  const unscaled = (offset: Point): Point => times(offset, arithmetic.scale);
  const steps = plane.blocks.gather(start, BLOCK.steps);

  const state = new Bundle(k, [
    ...inUnitsOf(unit, lanes.z.get()),
    ...inUnitsOf(derivativeUnit, lanes.derivatives.get()),
  ]);
  const [running, reference] = [
    k.variable(chosen),
    new Bundle(k, [pointIn(plane.blocks.from(first.mul(2)), start)]),
  ];
  k.repeat(most, 1, (round, proceedIf) => {
    const [moving, done] = [running.get(), first.add(round)];
    proceedIf(moving.any());
    const [[offset, ...derivatives], here] = [state.get(), reference.get()[0]!];
    const left = algebra.add(here, unscaled(offset!));
    lanes.before.set(lanes.sizeOf(left), moving);
    lanes.leave(left, moving);
    const next = byPhase(
      step.formula,
      () => lanes.phase(done.spread()),
      (formula) =>
        stepNearby(formula, arithmetic, { reference: here, offset: offset!, derivatives }, nearbyC),
    );
    state.set([next.offset, ...next.derivatives], moving);
    const taken = lanes.taken.get().add(moving.keep(1));
    lanes.taken.set(taken);

    const there = pointIn(plane.blocks.from(done.mul(2)), start, 1);
    reference.set([there]);
    const z = algebra.add(there, unscaled(next.offset));
    const fine = lanes
      .sizeOf(z)
      .atMost(plane.radiusSquared)
      .andNot(mustRebase(z, unscaled(next.offset)));
    running.set(moving.and(fine).and(taken.less(steps)));
  });
  const [offset, ...derivatives] = state.get();
  lanes.z.set(normalized({ points: [offset!], exponent: unit }), chosen);
  if (lanes.hasDerivatives)
    lanes.derivatives.set(normalized({ points: derivatives, exponent: derivativeUnit }), chosen);
  return running.get();
}

/** The reference's point so many steps into the block at `start`. */
export function pointOf({ plane }: Lanes, start: Vec, steps?: Vec): Scaled {
  const point = pointIn(plane.blocks, steps ? start.add(steps.twice()) : start);
  return normalized({ points: [point], exponent: plane.blocks.gather(start, BLOCK.exponent) });
}

/** One step from near the pivot, where δ² may be all that is left, or from the reference's end. Gives the lanes that it rebased. */
export function stepWide(lanes: Lanes, chosen: Mask, start: Vec, within?: Vec): Mask {
  const { k, plane, c, cDerivatives } = lanes;
  const { step } = lanes.shape;
  const reference = new Bundle(k, pointOf(lanes, start, within));
  const whole = sum(reference.get(), lanes.z.get());
  const left = inUnitsOf(k.vec(0), whole)[0]!;
  lanes.before.set(lanes.sizeOf(left), chosen);
  lanes.leave(left, chosen);

  const ended = plane.blocks.gather(start, BLOCK.kind).atLeast(KIND.end);
  const rebasing = chosen.and(
    ended.or(whole.exponent.add(REBASE_OCTAVES).less(lanes.z.get().exponent)),
  );
  lanes.rebase(rebasing, whole);
  reference.set(zeroLike(k, whole), rebasing);
  watchForCycle(lanes, rebasing, whole.points[0]!);

  const inputs = readInputs(k, step, plane.inputs).map(
    ([name, value]) => [name, widened(value)] as const,
  );
  const arithmetic = { algebra: wideAlgebra(k), inputs, scale: 1, inverseScale: 1 };
  const nearbyZ = {
    reference: widenedAll(reference.get())[0]!,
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
  lanes.taken.set(k.vec(1), chosen);
  return rebasing;
}

/** After a block's steps, each lane has escaped, is rebased, or goes on to the next block. */
function settle(lanes: Lanes, onRim: Mask, pastRim: Mask): void {
  const { k, plane } = lanes;
  const algebra = vectorAlgebra(k);
  const [chosen, taken, block] = [lanes.live.get(), lanes.taken.get(), lanes.block.get()];
  const start = block.mul(BLOCK.length);
  const offset = inUnitsOf(k.vec(0), lanes.z.get())[0]!;
  const z = algebra.add(pointIn(plane.blocks, start.add(taken.twice())), offset);
  const count = lanes.count.get().add(taken);
  lanes.count.set(count);
  lanes.reached.set([lanes.withPivot(z)], chosen);

  const within = lanes.sizeOf(z).atMost(plane.radiusSquared);
  const gone = chosen.andNot(within.or(onRim)).or(chosen.and(pastRim));
  const limit = plane.limit.spread();
  lanes.escaped.set(lanes.escaped.get().or(gone.and(count.atMost(limit))));
  const live = chosen.andNot(gone).and(count.less(limit));
  lanes.live.set(live);
  lanes.block.set(block.add(live.keep(1)));
  const rebasing = live.and(
    taken.less(plane.blocks.gather(start, BLOCK.steps)).or(mustRebase(z, offset)),
  );
  k.when(rebasing.any(), () =>
    lanes.rebase(rebasing, normalized({ points: [z], exponent: k.vec(0) })),
  );
}

/**
 * Periodicity checking: ends the orbits that have become periodic, by Brent's method. Only mantissas are compared, since
 * they are all but certain not to recur under another exponent.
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

/** Whether z = reference + δ is so much smaller than δ that the sum is losing its digits. */
function mustRebase(z: Point, offset: Point): Mask {
  // A float's square would underflow.
  if (z.re.recorder.target.precision === 'single')
    return extentOf([z])
      .mul(2 ** REBASE_OCTAVES)
      .less(extentOf([offset]));
  return norm(z)
    .mul(4 ** REBASE_OCTAVES)
    .less(norm(offset));
}
