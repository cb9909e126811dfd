/** The command's setting of V8, and when it takes effect. */
import { cachedDataVersionTag, setFlagsFromString } from 'node:v8';

const TUNING = [
  // V8 lets a heap grow to four times its live data before it collects, so a long film would take far more memory.
  { flag: '--heap-growing-percent', ours: 30, usual: 0 },
  // Node 20 optimizes code that is barely warm, which costs a clip over a second and gains nothing. Later versions
  // have no such flag.
  ...(process.versions.node.startsWith('20.')
    ? [{ flag: '--interrupt-budget', ours: 1_000_000, usual: 67_584 }]
    : []),
];
export const V8_FLAGS = TUNING.map(({ flag, ours }) => `${flag}=${ours}`);
const DEFAULTS = TUNING.map(({ flag, usual }) => `${flag}=${usual}`);

const setFlags = (flags: readonly string[]): void => flags.forEach(setFlagsFromString);

export const setOurFlags = (): void => setFlags(V8_FLAGS);

/** A command that has started no thread by now will probably start none. */
const PATIENCE_MILLISECONDS = 500;

/**
 * Under any other flags, V8 refuses the bytecode that Node has of its own modules, and a thread then takes
 * twice as long to start. So the flags wait for the first threads, each of which says when it is ready.
 */
export function setFlagsAfterThreadsStart(): void {
  let starting = 0;
  function settle(): void {
    if (starting === 0) setOurFlags();
  }
  process.on('worker', (worker) => {
    starting++;
    worker.once('message', () => {
      starting--;
      settle();
    });
  });
  setTimeout(settle, PATIENCE_MILLISECONDS).unref();
}

/** Names V8's version, and the flags that this thread started under. */
export const BYTECODE_TAG = cachedDataVersionTag();

/** Runs `work`, which reads or writes bytecode, under the flags of `BYTECODE_TAG`. */
export function underFirstFlags<T>(work: () => T): T {
  if (cachedDataVersionTag() === BYTECODE_TAG) return work();
  setFlags(DEFAULTS);
  try {
    return work();
  } finally {
    setOurFlags();
  }
}
