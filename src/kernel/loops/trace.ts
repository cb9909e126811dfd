import { norm } from '../../formula/complex-algebra.js';
import type { LastStep } from '../endings/ending.js';
import type { Endings } from '../endings/table.js';
import type { Builder } from '../language/builder.js';
import { Bundle } from '../language/bundles.js';
import type { Int, Mask, Vec } from '../language/values.js';
import type { State } from '../orbit.js';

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
