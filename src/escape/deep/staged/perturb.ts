/**
 * Follows orbits along the reference, by skips and then step by step, until they have spread so far from
 * their neighbors that plain doubles can tell them apart.
 */
import { norm } from '../../../formula/complex-algebra.js';
import { kernel } from '../../../kernel/language/builder.js';
import { Bundle, List, selectParts } from '../../../kernel/language/structures.js';
import type { Mask, Vec } from '../../../kernel/language/values.js';
import { Measurer } from '../../../kernel/measures/measurer.js';
import { plainStep, readInputs, vectorAlgebra } from '../../../kernel/orbit.js';
import { screenAxes, stepNearby } from '../offsets.js';
import { inUnitsOf, normalized } from '../scaled.js';
import { MOST_BLOCK_STEPS } from './blocks.js';
import {
  addUndecided,
  handedList,
  roughLog2,
  STAGED,
  type Handed,
  type StagedShape,
} from './handover.js';
import {
  firstPointOf,
  leaving,
  takeLeaps,
  watchForCycle,
  wholeC,
  type Following,
  type StagedOrbit,
} from './take-leaps.js';

/**
 * An orbit is handed to the tail kernel this many octaves above the spread at which it would be handed back.
 */
const MARGIN = 4;
/** The spread given to an orbit that is about to escape, and so needs no extra precision. */
const AMPLE = 90;

/** The factor by which a step from z stretches the square of an offset. */
export const gainAt = (size: Vec, degree: number): Vec =>
  Array.from({ length: degree - 2 }).reduce<Vec>(
    (product) => product.mul(size),
    size.mul(degree ** 2),
  );

/**
 * Steps through a block in doubles, which have enough range because no leap was valid. A lane stops where it
 * must rebase, or before it passes the safe radius. Returns the lanes that stopped at the radius, whose z is
 * then measured from 0.
 */
function stepBlock(
  following: Following,
  chosen: Mask,
  block: ReturnType<typeof takeLeaps>['block'],
): Mask {
  const { k, plane, shape, orbit } = following;
  const [algebra, zero, from] = [vectorAlgebra(k), k.vec(0), orbit.get()];
  const axes = screenAxes(plane, shape);
  const unit = from.derivatives.exponent.max(axes.exponent);
  const arithmetic = { algebra, inputs: readInputs(k, shape.step, plane.inputs) };
  const c = {
    reference: { re: plane.fixedRe, im: plane.fixedIm },
    offset: inUnitsOf(zero, { points: [from.offset], exponent: plane.unit })[0]!,
    derivatives: inUnitsOf(unit, axes),
  };
  const state = new Bundle(k, {
    reference: inUnitsOf(zero, firstPointOf(block))[0]!,
    offset: inUnitsOf(zero, from.z)[0]!,
    derivatives: inUnitsOf(unit, from.derivatives),
    count: from.count,
    gain: k.vec(1),
    carried: from.carried,
  });
  const [running, escapes] = [k.variable(chosen), k.variable(chosen.andNot(chosen))];
  const end = from.count.add(block.steps);
  k.repeat(MOST_BLOCK_STEPS, 1, (_, proceedIf) => {
    proceedIf(running.get().any());
    const here = state.get();
    const z = algebra.add(here.reference, here.offset);
    const next = {
      ...stepNearby(shape.step.formula, arithmetic, here, c),
      reference: plainStep(k, shape.step, plane.inputs)(here.reference, c.reference),
      count: here.count.add(1),
      gain: here.gain.mul(gainAt(norm(z), shape.degree)),
      carried: leaving(following, here, z, wholeC(following, from.offset)),
    };
    const size = norm(algebra.add(next.reference, next.offset));
    const moves = running.get().and(size.atMost(plane.safeSquared));
    escapes.set(escapes.get().or(running.get().andNot(moves)));
    state.set({ ...next, derivatives: [...next.derivatives] }, moves);
    running.set(moves.and(next.count.less(end)).andNot(size.less(norm(next.offset))));
  });

  const { reference, offset, derivatives, count, gain, carried } = state.get();
  const isThrough = count.atLeast(end);
  const z = selectParts(isThrough, offset, algebra.add(reference, offset));
  const spread = from.spread.add(roughLog2(gain).mul(0.5)).max(plane.pixelOctave);
  orbit.set(
    {
      ...from,
      count,
      carried,
      block: isThrough.keep(from.block.add(1)),
      z: normalized({ points: [z], exponent: zero }),
      derivatives:
        derivatives.length > 0
          ? normalized({ points: derivatives, exponent: unit })
          : from.derivatives,
      spread: escapes.get().select(AMPLE, spread),
    },
    chosen,
  );
  return escapes.get();
}

function takeRound(following: Following, handOn: (mask: Mask, orbit: Handed) => void): void {
  const { k, plane, orbit, live } = following;
  const { stuck, block, z } = takeLeaps(following);
  const { spread, count, hold } = orbit.get();
  const isFree = stuck.and(spread.above(plane.leastSpread.add(MARGIN))).and(count.atLeast(hold));
  const [stepping, gone] = [stuck.andNot(isFree), k.variable(isFree)];
  orbit.set({ ...orbit.get(), z }, isFree);
  k.when(stepping.any(), () => {
    const escapes = stepBlock(following, stepping, block);
    gone.set(isFree.or(escapes));
    watchForCycle(following, stepping.andNot(escapes));
  });
  handOn(gone.get(), orbit.get());
  live.set(live.get().andNot(gone.get()));
}

/** Returns the number of orbits handed on to the tail kernel. */
export const perturbKernel = kernel({
  name: 'perturb',
  signature: STAGED,
  interleave: () => 2,
  build(k, plane, shape: StagedShape) {
    const measurer = new Measurer(k, shape.measures, plane.settings);
    const given = handedList(k, plane, [shape, measurer], plane.from, plane.taken);
    const handed = handedList(k, plane, [shape, measurer], plane.to, k.int(0));
    const [active, zero] = [new List<StagedOrbit>(k), k.vec(0)];
    k.groups(plane.taken, ({ at }) =>
      // No mantissa is near 4, so the first mark matches nothing.
      active.store(at, {
        ...given.load(at),
        block: zero,
        mark: { re: k.vec(4), im: zero },
        due: zero,
      }),
    );
    active.length.set(plane.taken);

    const undecided = k.variable(k.int(0));
    active.drain(({ at, exists }) => {
      const start = active.load(at);
      const orbit = new Bundle(k, { ...start, block: exists.keep(start.block) });
      const [live, gone] = [k.variable(exists), k.variable(exists.andNot(exists))];
      takeRound({ k, plane, shape, measurer, orbit, live }, (mask, value) => {
        gone.set(mask);
        k.when(mask.any(), () => handed.append(mask, value));
      });
      const isLate = exists.andNot(gone.get()).and(orbit.get().count.atLeast(plane.iterations));
      undecided.set(undecided.get().add(isLate.popcount()));
      active.append(live.get().andNot(isLate), orbit.get());
    });
    addUndecided(k, plane, undecided.get());
    return handed.length.get();
  },
});
