/** A GPU's thread follows its orbit in rounds, and looks for a cycle after each. */
import type { Endings, LastStep } from '../endings.js';
import type { Builder } from '../language/builder.js';
import { selectParts } from '../language/structures.js';
import type { Mask, Vec } from '../language/values.js';
import { withDerivativesOf, type State } from '../orbit.js';
import { hasReturned, hasTime, stepsLeft, trace, type Limit } from './trace.js';

/** A cycle is found when its period divides the steps since the mark, so this number has many divisors. */
export const ROUND_STEPS = 24;

export interface Watched {
  readonly z: State;
  readonly count: Vec;
  /** An earlier state, and the count at which that mark is next moved. */
  readonly mark: State;
  readonly due: Vec;
}

export const watched = (k: Builder, z: State): Watched => ({
  z,
  count: k.vec(0),
  mark: withDerivativesOf(z),
  due: k.vec(0),
});

interface Orbits {
  readonly endings: Pick<Endings, 'continues'>;
  readonly looksBack?: boolean;
  readonly step: (z: State) => State;
}

/** An orbit for which neither `ended` nor `goesOn` is set is inside the set. */
export function traceRound(
  k: Builder,
  { step, endings, looksBack }: Orbits,
  { z, count, mark, due }: Watched,
  limit: Limit,
): { orbit: Watched; last: LastStep; ended: Mask; goesOn: Mask } {
  const from = { state: z, live: k.vec(0).less(1), count, looksBack };
  const steps = stepsLeft(limit, count).min(ROUND_STEPS).toInt();
  const { remaining, state, last } = trace(k, step, from, steps, endings);
  // Brent's method: the mark moves at growing intervals, so any period eventually fits in one.
  const moved = { mark: withDerivativesOf(state), due: last.count.twice() };
  return {
    orbit: {
      z: state,
      count: last.count,
      ...selectParts(last.count.atLeast(due), moved, { mark, due }),
    },
    last,
    ended: from.live.andNot(remaining),
    goesOn: remaining
      .and(hasTime(limit, last.count, state.value))
      .andNot(hasReturned(k, state, mark)),
  };
}
