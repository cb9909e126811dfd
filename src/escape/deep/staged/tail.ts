/**
 * The tail of an orbit, in plain doubles. Once neighboring orbits are far apart, a rounding only moves the
 * sample within its pixel. Passing near 0 draws the orbits together again, so their spread is tracked. An
 * orbit whose spread falls too low goes back to perturbation, from its state before that pass.
 */
import { norm } from '../../../formula/complex-algebra.js';
import { endingsOf } from '../../../kernel/endings.js';
import { kernel, vectorBits, type Builder } from '../../../kernel/language/builder.js';
import { powerOfTwo } from '../../../kernel/language/elementary.js';
import { Bundle, List, selectParts } from '../../../kernel/language/structures.js';
import type { Int, Mask, Vec } from '../../../kernel/language/values.js';
import { recall, type Checkpoint } from '../../../kernel/loops/recall.js';
import { closeIn } from '../../../kernel/loops/sieve.js';
import { lastStepOf, trace } from '../../../kernel/loops/trace.js';
import {
  channelIn,
  Measurer,
  needsDerivatives,
  type Carried,
} from '../../../kernel/measures/measurer.js';
import { stepFunction, withDerivativesOf, type Point, type State } from '../../../kernel/orbit.js';
import { pow } from '../../../numeric/pow.js';
import { screenAxes } from '../offsets.js';
import { cappedAt, inUnitsOf, normalized } from '../scaled.js';
import {
  addUndecided,
  handedList,
  roughLog2,
  STAGED,
  type Handed,
  type Staged,
  type StagedShape,
} from './handover.js';
import { gainAt } from './perturb.js';
import { leaving, wholeC } from './take-leaps.js';

const UNROLL = 3;
/** A pass is about this `share` of the steps so far, rounded down to a multiple of `shortest`. */
const PASS = { shortest: 24, longest: 384, share: 1 / 8 };
/** The cap on the spread, in octaves. No close approach to 0 that matters shrinks the spread by this much. */
const MOST_SPREAD = 100;

interface Tail {
  readonly index: Vec;
  readonly count: Vec;
  readonly offset: Point;
  readonly z: State;
  /** The square of the spread, as a plain number and not a logarithm. */
  readonly gap: Vec;
  /** For measures with a running state: that state as the tail began, and checkpoints to replay from. */
  readonly past: { carried: Carried; older: Checkpoint; newer: Checkpoint } | undefined;
}

class Tails {
  readonly measurer: Measurer;

  constructor(
    private readonly k: Builder,
    private readonly plane: Staged,
    private readonly shape: StagedShape,
  ) {
    this.measurer = new Measurer(k, shape.measures, plane.settings);
  }

  stepOf({ offset }: Tail, withDerivatives = true): (z: State) => State {
    const { k, plane, shape } = this;
    const derivatives = withDerivatives ? inUnitsOf(k.vec(0), screenAxes(plane, shape)) : [];
    const step = stepFunction(k, shape.step, plane.inputs, derivatives.length);
    const c = { value: wholeC({ k, plane }, offset), derivatives };
    return (z) => step(z, c);
  }

  begin({ index, count, offset, z, derivatives, spread, carried }: Handed): Tail {
    const zero = this.k.vec(0);
    const state = {
      value: inUnitsOf(zero, z)[0]!,
      derivatives: inUnitsOf(zero, {
        ...derivatives,
        exponent: cappedAt(derivatives.exponent, 'large'),
      }),
    };
    const checkpoint = { z: withDerivativesOf(state), count };
    const past = { carried, older: checkpoint, newer: checkpoint };
    const gap = powerOfTwo(spread.min(MOST_SPREAD).twice().round());
    return { index, count, offset, z: state, gap, past: this.measurer.carries ? past : undefined };
  }

  /** The measures' state once they have seen the orbit's point at `count`. */
  measuredTo(tail: Tail, count: Vec, live: Mask): Carried {
    const { k, plane, measurer } = this;
    if (!tail.past) return measurer.start();
    const [{ carried, older }, c] = [tail.past, wholeC({ k, plane }, tail.offset)];
    const steps = count.sub(older.count);
    const before = { carried, count: steps.atLeast(0).keep(older.count) };
    const first = leaving({ measurer }, before, older.z.value, c);
    const again = { from: older.z, c, steps: live.keep(steps), step: this.stepOf(tail, false) };
    return recall(k, measurer, { ...plane, ...again, limit: lastStepOf(plane) }, first);
  }

  handedBack(tail: Tail, steps: Int, live: Mask): Handed {
    const { index, count, offset, z, gap } = tail;
    const exponent = this.k.vec(0);
    const derivatives = { points: z.derivatives, exponent };
    return {
      ...{ index, count, offset },
      z: normalized({ points: [z.value], exponent }),
      derivatives: z.derivatives.length > 0 ? normalized(derivatives) : derivatives,
      spread: roughLog2(gap).mul(0.5),
      hold: count.add(steps.spread()),
      carried: this.measuredTo(tail, count.sub(1), live),
    };
  }

  /** Takes all of `steps` in every lane, with no test. */
  pass(tail: Tail, steps: Int): { next: Tail; isBlurred: Mask; stayed: Mask } {
    const { k, plane, shape } = this;
    const [state, step] = [new Bundle(k, tail.z), this.stepOf(tail)];
    const [gap, least] = [k.variable(tail.gap), k.variable(tail.gap)];
    k.repeat(steps, UNROLL, () => {
      let [z, size] = [state.get(), k.vec(1)];
      for (let n = 0; n < UNROLL; n++) [z, size] = [step(z), size.mul(norm(z.value))];
      state.set(z);
      gap.set(gap.get().mul(gainAt(size, shape.degree).mul(pow(shape.degree, 2 * UNROLL - 2))));
      least.set(least.get().min(gap.get()));
    });
    const [z, count, { past }] = [state.get(), tail.count.add(steps.spread()), tail];
    const moved = past && { ...past, older: past.newer, newer: { z: withDerivativesOf(z), count } };
    const moves = past && count.sub(past.newer.count).atLeast(plane.window.spread());
    return {
      next: {
        ...{ ...tail, z, count },
        gap: gap.get().min(pow(4, MOST_SPREAD)),
        past: moves && selectParts(moves, moved, past),
      },
      isBlurred: least.get().less(powerOfTwo(plane.leastSpread.twice().round())),
      stayed: norm(z.value).atMost(plane.safeSquared),
    };
  }

  /** Takes an orbit's last pass again, testing every step. Gives the lanes that escaped only after the limit. */
  finish(tail: Tail, live: Mask): Mask {
    const { k, plane } = this;
    const [endings, step] = [endingsOf(k, plane, ['escape']), this.stepOf(tail)];
    const start = { state: tail.z, live, count: tail.count };
    const isSafe = { continues: (z: State) => norm(z.value).atMost(plane.safeSquared) };
    const from = closeIn(k, { step, endings: isSafe, escapeIsFinal: true }, start, PASS.longest);
    const safeSteps = k.variable(from.count);
    function countingStep(z: State): State {
      safeSteps.set(safeSteps.get().add(isSafe.continues(z).keep(1)));
      return step(z);
    }
    const { last } = trace(k, countingStep, from, plane.overtime.add(PASS.longest), endings);
    const isInTime = live.and(safeSteps.get().atMost(plane.iterations));
    const where = isInTime.select(tail.index, plane.count.spread());
    this.measurer
      .finish(endings.end(last), this.measuredTo(tail, last.count, live))
      .forEach((result, n) => channelIn(plane, n).scatter(where, result));
    return live.andNot(isInTime);
  }
}

/** Writes the measures of the orbits that escape. Returns the number of orbits handed back to perturbation. */
export const tailKernel = kernel({
  name: 'tail',
  signature: STAGED,
  interleave: ({ measures }: StagedShape, target) =>
    (vectorBits(target) === 512 ? 5 : 4) - (needsDerivatives(measures) ? 1 : 0),
  build(k, plane, shape) {
    const tails = new Tails(k, plane, shape);
    const given = handedList(k, plane, [shape, tails.measurer], plane.from, plane.taken);
    const handed = handedList(k, plane, [shape, tails.measurer], plane.to, k.int(0));
    const [active, escaped] = [new List<Tail>(k), new List<Tail>(k)];
    k.groups(plane.taken, ({ at }) => active.store(at, tails.begin(given.load(at))));
    active.length.set(plane.taken);

    const [done, undecided] = [k.variable(k.vec(0)), k.variable(k.int(0))];
    k.loop((proceedIf) => {
      const length = active.length.get();
      proceedIf(length);
      active.length.set(k.int(0));
      const shortOnes = done
        .get()
        .mul(PASS.share / PASS.shortest)
        .floor();
      const steps = shortOnes.mul(PASS.shortest).clamp(PASS.shortest, PASS.longest).toInt();
      done.set(done.get().add(steps.spread()));
      k.groups(length, ({ at, exists }) => {
        const { next, isBlurred, stayed } = tails.pass(active.load(at), steps);
        const [back, kept] = [exists.and(isBlurred), exists.andNot(isBlurred)];
        // The orbit is loaded again, so that no register has to hold it through the pass.
        k.when(back.any(), () =>
          handed.append(back, tails.handedBack(active.load(at), steps, back)),
        );
        k.when(kept.andNot(stayed).any(), () =>
          escaped.append(kept.andNot(stayed), active.load(at)),
        );
        const isLate = kept.and(stayed).and(next.count.atLeast(plane.iterations));
        undecided.set(undecided.get().add(isLate.popcount()));
        active.append(kept.and(stayed).andNot(isLate), next);
      });
    });
    k.groups(escaped.length.get(), ({ at, exists }) =>
      undecided.set(undecided.get().add(tails.finish(escaped.load(at), exists).popcount())),
    );
    addUndecided(k, plane, undecided.get());
    return handed.length.get();
  },
});
