/**
 * Makes a thread that runs native code ready to be ended. It cannot be ended within a kernel, and
 * koffi aborts the whole process if that happens while it loads, or opens a library or a symbol.
 */

/** Shared between a thread and its owner. Kernels read the first cell. */
export type Stop = Int32Array;

const [ASKED, LINKING] = [0, 1];
/** Linking takes milliseconds, so this only matters if a thread died in it. */
const PATIENCE_MILLISECONDS = 5000;

export const newStop = (): Stop => new Int32Array(new SharedArrayBuffer(8));

export const isAsked = (stop: Stop): boolean => Atomics.load(stop, ASKED) !== 0;

/** For the owner, who must then end the threads. Returns once none is linking. */
export function askToStop(stop: Stop): void {
  Atomics.store(stop, ASKED, 1);
  for (let count; (count = Atomics.load(stop, LINKING)) > 0;)
    if (Atomics.wait(stop, LINKING, count, PATIENCE_MILLISECONDS) === 'timed-out') return;
}

/** This thread's. */
export let heeded = newStop();

export function heed(stop: Stop): void {
  heeded = stop;
}

/** Runs `link` while this thread cannot be ended, or else waits for its end. Calls do not nest. */
export function linking<T>(link: () => T): T {
  Atomics.add(heeded, LINKING, 1);
  try {
    if (!isAsked(heeded)) return link();
  } finally {
    Atomics.sub(heeded, LINKING, 1);
    Atomics.notify(heeded, LINKING);
  }
  // To throw would have the caller take a sound library for a damaged one.
  for (;;) Atomics.wait(heeded, ASKED, 1);
}
