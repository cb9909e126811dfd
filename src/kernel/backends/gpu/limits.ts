/**
 * Drivers kill a dispatch after about 2 s. These constants limit a dispatch's operations in total, and in any
 * one thread, where they run one after another.
 */
export const DISPATCH_OPERATIONS = 2 ** 34;
export const THREAD_OPERATIONS = 2 ** 25;

/** Counts and indices are floats, which are exact up to this. */
export const LARGEST_WHOLE = 2 ** 24;

/** How many rounds of `cost` operations each of a dispatch's threads may run. */
export const affordableRounds = (cost: number, threads: number): number =>
  Math.max(1, Math.floor(Math.min(THREAD_OPERATIONS, DISPATCH_OPERATIONS / threads) / cost));
