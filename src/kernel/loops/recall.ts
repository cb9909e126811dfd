/**
 * Measures an orbit after it has ended, by replaying its last steps from a checkpoint. So the loop that finds
 * the end carries no measures. Bounded orbits are never measured, nor are early steps that a measure would
 * forget.
 */
import type { Builder } from '../language/builder.js';
import { Bundle } from '../language/structures.js';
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

export function recall(
  k: Builder,
  measurer: Measurer,
  orbits: Recall,
  start = measurer.start(),
): Carried {
  const [z, left] = [new Bundle(k, orbits.from), k.variable(orbits.steps)];
  function stepUntil(rest: Vec, take: (next: State, moving: Mask) => void): void {
    k.repeat(orbits.limit, 1, (_, proceedIf) => {
      const moving = left.get().above(rest);
      proceedIf(moving.any());
      take(orbits.step(z.get()), moving);
      left.set(left.get().sub(moving.keep(1)));
    });
  }
  stepUntil(orbits.window.spread(), (next, moving) => z.set(next, moving));
  const carried = new Bundle(k, start);
  stepUntil(k.vec(0), (next, moving) => {
    z.set(next);
    carried.set(measurer.step(carried.get(), { z: next.value, c: orbits.c }), moving);
  });
  return carried.get();
}
