/** Moves perturbed orbits by BLAs and by plain steps. The rarer steps are in wide-step.ts. */
import { norm, plus, times } from '../../../formula/complex-algebra.js';
import { isHolomorphic } from '../../../formula/derivatives.js';
import { Bundle } from '../../../kernel/language/structures.js';
import type { Int, Mask, Vec } from '../../../kernel/language/values.js';
import { hasTime, lastStepOf, stepsLeft } from '../../../kernel/loops/trace.js';
import { allowsBla } from '../../../kernel/measures/measurer.js';
import { byPhase, extentOf, readInputs, vectorAlgebra, type Point } from '../../../kernel/orbit.js';
import { pow } from '../../../numeric/pow.js';
import { stepNearby, summaryAt } from '../offsets.js';
import { cappedAt, inUnitsOf, mapped, normalized, scaleBy, scaled, sum } from '../scaled.js';
import { REBASE_OCTAVES, type Lanes } from './lanes.js';
import { BLA_PART, blaAt, blaLength, BLOCK, BLOCK_STEPS, KIND, pointIn } from './layout.js';
import { isPastRim, locateLanes, stepWide } from './wide-step.js';

/** Advances the lanes by `rounds` rounds, or until none is live. */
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
  const [live, count] = [lanes.live.get(), lanes.count.get()];
  // A skip may have reached the limit.
  k.when(live.and(count.atLeast(plane.limit.spread())).any(), () =>
    lanes.live.set(live.and(hasTime(plane, count, locateLanes(lanes, start).z))),
  );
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

/** Skips the live lanes, which must be at the start of a block, while some BLA is valid and `allowed`. */
export function skip(lanes: Lanes, allowed?: (node: Vec, steps: Vec) => Mask): void {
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
      return allowed ? isValid.and(allowed(node, blas.gather(at, BLA_PART.steps))) : isValid;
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
    lanes.carryDerivatives(skipping, byZ, byC);
    const summary = summaryAt(plane.summaries, lanes.measurer, node);
    lanes.carried.set(lanes.measurer.join(lanes.carried.get(), summary, steps), skipping);
    lanes.block.set(lanes.block.get().add(skipping.keep(span)));
    lanes.count.set(lanes.count.get().add(skipping.keep(steps)));
  });
}

/**
 * Steps until the block ends, or a lane escapes or must rebase. A float has the range for only one step at a
 * time, so floats are rescaled after each.
 */
function stepPlain(lanes: Lanes, chosen: Mask, start: Vec): void {
  const { k } = lanes;
  if (!k.isSingle) return void stepInFixedUnits(lanes, chosen, start, k.int(0), BLOCK_STEPS);
  const running = k.variable(chosen);
  k.repeat(BLOCK_STEPS, 1, (first, proceedIf) => {
    proceedIf(running.get().any());
    running.set(stepInFixedUnits(lanes, running.get(), start, first, 1));
  });
}

/** Takes up to `most` steps, from the block's step `first`. Returns the lanes that could take more. */
function stepInFixedUnits(lanes: Lanes, chosen: Mask, start: Vec, first: Int, most: number): Mask {
  const { k, plane, c, cDerivatives } = lanes;
  const { step } = lanes.shape;
  const unit = lanes.z.get().exponent.max(c.exponent);
  const derivativeUnit = lanes.derivatives.get().exponent.max(cDerivatives.exponent);
  const arithmetic = {
    algebra: vectorAlgebra(k),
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
  const steps = plane.blocks.gather(start, BLOCK.steps).min(stepsLeft(plane, lanes.count.get()));

  const state = new Bundle(k, [
    ...inUnitsOf(unit, lanes.z.get()),
    ...inUnitsOf(derivativeUnit, lanes.derivatives.get()),
  ]);
  const running = k.variable(chosen);
  const reference = new Bundle(k, [pointIn(plane.blocks.from(first.mul(2)), start)]);
  k.repeat(most, 1, (round, proceedIf) => {
    const [moving, done] = [running.get(), first.add(round)];
    proceedIf(moving.any());
    const [[offset, ...derivatives], here] = [state.get(), reference.get()[0]!];
    const left = plus(here, unscaled(offset!));
    lanes.before.set(norm(left), moving);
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
    const z = plus(there, unscaled(next.offset));
    const { isDue } = rebasingOf(lanes, z, unscaled(next.offset), () => done.add(1).spread());
    const fine = norm(z).atMost(plane.radiusSquared).andNot(isDue);
    running.set(moving.and(fine).and(taken.less(steps)));
  });
  const [offset, ...derivatives] = state.get();
  lanes.z.set(normalized({ points: [offset!], exponent: unit }), chosen);
  if (lanes.hasDerivatives)
    lanes.derivatives.set(normalized({ points: derivatives, exponent: derivativeUnit }), chosen);
  return running.get();
}

/** After a block's steps, each lane has escaped, is rebased, or goes on to the next block. */
function settle(lanes: Lanes, onRim: Mask, pastRim: Mask): void {
  const { k, plane } = lanes;
  const [chosen, taken, block] = [lanes.live.get(), lanes.taken.get(), lanes.block.get()];
  const start = block.mul(BLOCK.length);
  const offset = inUnitsOf(k.vec(0), lanes.z.get())[0]!;
  const z = plus(pointIn(plane.blocks, start.add(taken.twice())), offset);
  const count = lanes.count.get().add(taken);
  lanes.count.set(count);
  lanes.reached.set([z], chosen);

  const within = norm(z).atMost(plane.radiusSquared);
  const gone = chosen.andNot(within.or(onRim)).or(chosen.and(pastRim));
  lanes.escaped.set(lanes.escaped.get().or(gone.and(count.atMost(lastStepOf(plane).spread()))));
  const live = chosen.andNot(gone).and(hasTime(plane, count, z));
  lanes.live.set(live);
  lanes.block.set(block.add(live.keep(1)));
  const { isDue, fromPivot, row } = rebasingOf(lanes, z, offset, () => 0);
  const rebasing = live.and(taken.less(plane.blocks.gather(start, BLOCK.steps)).or(isDue));
  k.when(rebasing.any(), () => lanes.rebase(rebasing, scaled(fromPivot), row));
}

/**
 * The pivot nearest to z = reference + δ, `taken` steps into the present block. Rebasing is due where z's
 * distance to that pivot is so much smaller than |δ| that the sum is losing its digits.
 */
function rebasingOf(
  lanes: Lanes,
  z: Point,
  offset: Point,
  taken: () => Vec | number,
): { isDue: Mask; fromPivot: Point; row?: Vec } {
  const nearest = lanes.pivots?.nearestTo(z, lanes.phase(taken()));
  const fromPivot = nearest?.offset ?? z;
  // A float's square would underflow.
  const isNearer = lanes.k.isSingle
    ? extentOf([fromPivot])
        .mul(pow(2, REBASE_OCTAVES))
        .less(extentOf([offset]))
    : norm(fromPivot).mul(pow(4, REBASE_OCTAVES)).less(norm(offset));
  if (!nearest) return { isDue: isNearer, fromPivot };
  return {
    isDue: isNearer.and(extentOf([offset]).above(nearest.leastRebased)),
    fromPivot,
    row: nearest.row,
  };
}
