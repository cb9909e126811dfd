import { setTimeout as delay } from 'node:timers/promises';

type Gate = <T>(work: () => Promise<T>) => Promise<T>;

/**
 * Runs pieces of work one after another, until they have taken `milliseconds` in all. Later ones run at once.
 */
export function oneByOneFor(milliseconds: number): Gate {
  let left = milliseconds;
  let last: Promise<unknown> = Promise.resolve();
  return (work) => {
    if (left <= 0) return work();
    const turn = last;
    const outcome = turn.then(work);
    last = turn.then(async () => {
      if (left <= 0) return;
      const started = performance.now();
      await Promise.race([outcome.catch(() => undefined), delay(left, undefined, { ref: false })]);
      left -= performance.now() - started;
    });
    return outcome;
  };
}
