/**
 * Measures an orbit after it has ended, by replaying its last steps from a checkpoint. So the loop that finds
 * the end carries no measures. Bounded orbits are never measured, nor are early steps that a measure would
 * forget.
 */
import type { Builder } from '../language/builder.js';
import { Bundle, selectParts } from '../language/structures.js';
import type { Int, Mask, Variable, Vec } from '../language/values.js';
import type { Carried, Measurer } from '../measures/measurer.js';
import type { Point, State } from '../orbit.js';

/** An earlier state of an orbit, without derivatives, and the steps that led to it. */
export interface Checkpoint {
  readonly z: State;
  readonly count: Vec;
}

/** The counts at which the checkpoints lie. All orbits' checkpoints advance together. */
export class CheckpointClock {
  private readonly older: Variable<Int>;
  private readonly newer: Variable<Int>;

  constructor(
    k: Builder,
    private readonly window: Int,
  ) {
    [this.older, this.newer] = [k.variable(k.int(0)), k.variable(k.int(0))];
  }

  /** For a pass that ends at `after`: where the checkpoints lie during it, and whether they then move. */
  pass(after: Int): { count: Vec; moves: Mask } {
    const [older, newer] = [this.older.get(), this.newer.get()];
    const stays = after.sub(newer).less(this.window);
    this.older.set(stays.select(older, newer));
    this.newer.set(stays.select(newer, after));
    return { count: older.spread(), moves: stays.spread().less(1) };
  }
}

interface Recall {
  readonly from: State;
  readonly c: Point;
  /** The steps from `from` to each orbit's end, and an upper bound on them. */
  readonly steps: Vec;
  readonly limit: Int;
  /** How many of the last steps are measured. */
  readonly window: Int;
  step(z: State): State;
}

/** The steps that lanes take between two tests of how many they have left. */
const STRIDE = 6;

/** The measures' state after each orbit's last step. An orbit with no steps keeps its `start`. */
export function recall(
  k: Builder,
  measurer: Measurer,
  orbits: Recall,
  start = measurer.start(),
): Carried {
  const { c, limit } = orbits;
  const z = new Bundle(k, orbits.from);
  const left = k.variable(orbits.steps);
  const window = orbits.window.spread();
  // Strides, and then single steps, bring each orbit to the start of its window.
  for (const stride of [STRIDE, 1]) {
    k.repeat(limit, stride, (_, proceedIf) => {
      const moving = left.get().atLeast(window.add(stride));
      proceedIf(moving.any());
      const ahead = new Bundle(k, z.get());
      k.repeat(k.int(stride), 1, () => ahead.set(orbits.step(ahead.get())));
      z.set(ahead.get(), moving);
      left.set(left.get().sub(moving.keep(stride)));
    });
  }

  // From here on z is the next point to measure, so that the measures and the step share its squares.
  const live = left.get().above(0);
  const carried = new Bundle(k, start);
  z.set(orbits.step(z.get()));
  function advance(moving?: Mask): void {
    carried.set(measurer.step(carried.get(), { z: z.get().value, c, isWithin: true }), moving);
    z.set(orbits.step(z.get()), moving);
  }
  // While no orbit is near its end, all lanes advance without masks.
  k.repeat(limit, STRIDE, (_, proceedIf) => {
    const isFar = left.get().above(STRIDE);
    proceedIf(isFar.any());
    proceedIf(live.andNot(isFar).any().less(1));
    k.repeat(k.int(STRIDE), 1, () => advance());
    left.set(left.get().sub(STRIDE));
  });
  k.repeat(limit, 1, (_, proceedIf) => {
    const moving = left.get().above(1);
    proceedIf(moving.any());
    advance(moving);
    left.set(left.get().sub(moving.keep(1)));
  });
  return selectParts(live, measurer.step(carried.get(), { z: z.get().value, c }), start);
}
