/**
 * Dawn polls through the global `setImmediate` while any of its promises is pending, and a device's
 * `lost` always is. That would take a whole core for as long as the device is open.
 */

/** Runs `work`, with Dawn polling until it ends. */
export type Polled = <T>(work: () => Promise<T>) => Promise<T>;

const POLL_MILLISECONDS = 1;

/**
 * Replaces the global `setImmediate` with one that waits a millisecond, and holds its callbacks while there
 * is no work. Node's internal immediates are not affected.
 */
export function pollOnlyAtWork(): Polled {
  const schedule = (callback: () => void): unknown => setTimeout(callback, POLL_MILLISECONDS);
  const held: (() => void)[] = [];
  let working = 0;
  Object.assign(globalThis, {
    setImmediate(callback: () => void): void {
      if (working > 0) schedule(callback);
      else held.push(callback);
    },
  });
  return (work) => {
    working++;
    for (const callback of held.splice(0)) schedule(callback);
    return work().finally(() => working--);
  };
}
