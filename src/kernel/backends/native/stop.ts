/**
 * Lets a thread that runs native code be ended safely. A thread cannot be ended within a kernel. And koffi
 * aborts the whole process if a thread is ended while koffi is loading, or is opening a library or a symbol.
 */

/** Shared between a thread and its owner. Kernels read the first cell. */
export type Stop = Int32Array;

const [ASKED, LINKING] = [0, 1];
/** Linking takes milliseconds, so this timeout only matters if a thread died while linking. */
const PATIENCE_MILLISECONDS = 5000;

export const newStop = (): Stop => new Int32Array(new SharedArrayBuffer(8));

export const isAsked = (stop: Stop): boolean => Atomics.load(stop, ASKED) !== 0;

/** Called by the threads' owner, which must then end them. Returns once no thread is linking. */
export function askToStop(stop: Stop): void {
  Atomics.store(stop, ASKED, 1);
  for (let count; (count = Atomics.load(stop, LINKING)) > 0;)
    if (Atomics.wait(stop, LINKING, count, PATIENCE_MILLISECONDS) === 'timed-out') return;
}

/** The stop flag that this thread obeys. */
export let heeded = newStop();

export function heed(stop: Stop): void {
  heeded = stop;
}

/**
 * Runs `link`, and holds off this thread's end meanwhile. If the thread has already been asked to stop, this
 * blocks until it is ended. Calls do not nest.
 */
export function linking<T>(link: () => T): T {
  Atomics.add(heeded, LINKING, 1);
  try {
    if (!isAsked(heeded)) return link();
  } finally {
    Atomics.sub(heeded, LINKING, 1);
    Atomics.notify(heeded, LINKING);
  }
  // Throwing here would make the caller mistake an intact library for a damaged one.
  for (;;) Atomics.wait(heeded, ASKED, 1);
}
