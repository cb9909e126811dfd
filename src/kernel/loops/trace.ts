/** Follows orbits with a test at each step, and the other tests that stop one: the limit, and a cycle. */
import { minus, norm } from '../../formula/complex-algebra.js';
import type { Endings, LastStep } from '../endings.js';
import type { Builder, Inputs } from '../language/builder.js';
import { Bundle } from '../language/structures.js';
import type { Int, Mask, Vec } from '../language/values.js';
import type { Point, State } from '../orbit.js';

export interface Start {
  readonly state: State;
  readonly live: Mask;
  /** The steps taken already. */
  readonly count: Vec;
  /** Whether to keep the state before the last step. */
  readonly looksBack?: boolean | undefined;
}

interface Trace {
  /** The lanes that did not end, and the states that they reached. */
  readonly remaining: Mask;
  readonly state: State;
  /** Meaningful only in the lanes that were live and have ended. */
  readonly last: LastStep;
}

/**
 * Steps the live lanes, testing each step, until all have ended or `limit` steps are done. The compiler drops
 * any result that the caller does not use.
 */
export function trace(
  k: Builder,
  step: (z: State) => State,
  from: Start,
  limit: Int,
  endings: Pick<Endings, 'continues'>,
): Trace {
  const [z, reached] = [new Bundle(k, from.state), new Bundle(k, from.state)];
  const [live, count] = [k.variable(from.live), k.variable(from.count)];
  const [before, after] = [k.variable(k.vec(0)), k.variable(norm(from.state.value))];
  const previous = from.looksBack ? new Bundle(k, from.state) : undefined;

  k.repeat(limit, 1, (_, proceedIf) => {
    const running = live.get();
    proceedIf(running.any());
    previous?.set(z.get(), running);
    const next = step(z.get());
    const size = norm(next.value);
    z.set(next);
    reached.set(next, running);
    before.set(running.select(after.get(), before.get()));
    after.set(running.select(size, after.get()));
    count.set(count.get().add(running.keep(1)));
    live.set(running.and(endings.continues(next, size)));
  });

  const last = {
    count: count.get(),
    before: before.get(),
    after: after.get(),
    state: reached.get(),
    previous: previous?.get(),
  };
  return { remaining: live.get(), state: z.get(), last };
}

/**
 * The safe radius, squared, and the most steps that an orbit may take past the limit. Smooth colors
 * follow an orbit to a large radius, some steps past the safe radius. An orbit that is between the two
 * radii at the iteration limit is outside the set, so it gets those extra steps as overtime.
 */
export const OVERTIME = { safeSquared: 'real', overtime: 'int' } as const;

/** A loop without overtime ends every orbit at the limit. */
export type Limit = { readonly limit: Int } & Partial<Inputs<typeof OVERTIME>>;

export const lastStepOf = ({ limit, overtime }: Limit): Int =>
  overtime ? limit.add(overtime) : limit;

/** Whether an orbit that is at z after `count` steps may take another. */
export function hasTime(bounds: Limit, count: Vec, z: Point): Mask {
  const isEarly = count.less(bounds.limit.spread());
  if (!bounds.safeSquared) return isEarly;
  return isEarly.or(
    norm(z)
      .above(bounds.safeSquared)
      .and(count.less(lastStepOf(bounds).spread())),
  );
}

/** The steps to the limit, or from there on to the end of overtime. */
export function stepsLeft(bounds: Limit, count: Vec): Vec {
  const limit = bounds.limit.spread();
  return count.less(limit).select(limit, lastStepOf(bounds).spread()).sub(count);
}

/**
 * An orbit has settled on a cycle when it returns to within a few roundings of an earlier point. An orbit
 * that moves so slowly and still escapes would take over 10^8 steps to do so, or over 10^4 in single
 * precision. A GPU's floats follow longer orbits, so on a GPU the return must be exact.
 */
const SETTLED = { double: 2 ** -100, single: 2 ** -44 };

/** Periodicity checking: whether z has returned to an earlier point, within √`slack` if that is given. */
export function hasSettled(k: Builder, z: Point, mark: Point, slack?: Vec): Mask {
  const gap = norm(minus(z, mark));
  return gap.atMost(slack ?? norm(z).mul(k.target.device ? 0 : SETTLED[k.target.precision]));
}

/** As `hasSettled`, for all the state that decides an orbit's future: z, `prev` and the phase. */
export function hasReturned(
  k: Builder,
  { value, prev, phase }: State,
  mark: State,
  slack?: Vec,
): Mask {
  const tests = [hasSettled(k, value, mark.value, slack)];
  if (prev) tests.push(hasSettled(k, prev.value, mark.prev!.value, slack));
  if (phase) tests.push(phase.sub(mark.phase!).abs().less(1));
  return tests.reduce((a, b) => a.and(b));
}
