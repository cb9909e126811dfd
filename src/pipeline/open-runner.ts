/** Starts what will run a render's jobs: this thread, other threads, or a farm. */
import { availableParallelism } from 'node:os';
import { rendererOf } from '../clip/renderers.js';
import type { Selection } from '../clip/selection.js';
import { UsageError } from '../messages/mistakes.js';
import { leavesOf } from '../picture/picture.js';
import type { BackendChoice } from '../runners/choice.js';
import type { Outcome } from '../runners/dispatcher.js';
import { mayUseGpu } from './backends/choice.js';
import type { Farm } from './farm/farm.js';
import type { ThreadPool } from './threads/pool.js';
import type { SharedPool } from '../runners/shared-pool.js';
import type { ThisThread } from './threads/this-thread.js';

/**
 * The most work, in multiplications if no point escapes. That takes a few tenths of a second at worst, and
 * usually a hundredth of that.
 */
const MOST_WORK = 1e9;
const MOST_FRAMES = 32;

/** Whether a render would finish before worker threads could start. */
export function isTiny(selection: Selection): boolean {
  if (selection.count > MOST_FRAMES) return false;
  let work = 0;
  for (let index = 0; index < selection.count && work <= MOST_WORK; index++) {
    for (const frame of leavesOf(selection.frame(index)))
      for (const { value } of frame.pictures) work += rendererOf(value).mostWork(value, frame);
  }
  return work <= MOST_WORK;
}

export interface RunnerOptions {
  readonly backend?: BackendChoice;
  /** With a farm, 0 leaves the orbits to its workers. */
  readonly threads?: number;
  /** The URL of a Redis through which to share the work. */
  readonly farm?: string;
  /** Lets a tiny render run on the calling thread, which then waits for the C compiler too. */
  readonly mayBlock?: boolean;
  /** Threads that outlive the render, in place of its own. */
  readonly pool?: Promise<SharedPool<Outcome>>;
}

const MAX_THREADS = 256;

export function threadCount({
  threads = Math.min(availableParallelism(), MAX_THREADS),
}: RunnerOptions): number {
  if (Number.isInteger(threads) && threads >= 1 && threads <= MAX_THREADS) return threads;
  throw new UsageError(
    `cannot run on ${threads} threads. Choose from 1 to ${MAX_THREADS}${threads === 0 ? ', since 0 is only for a render on a farm' : ''}.`,
  );
}

export async function openRunner(
  options: RunnerOptions,
  note: (message: string) => void,
  onWorkers: (workers: number) => void = () => undefined,
  selection?: Selection,
): Promise<ThisThread | ThreadPool | Farm> {
  const { farm, backend = 'auto' } = options;
  const idle = farm !== undefined && options.threads === 0;
  const threads = threadCount(idle ? {} : options);
  const staysHere = options.mayBlock && farm === undefined && !mayUseGpu(backend);
  if (staysHere && selection && isTiny(selection)) {
    const { ThisThread } = await import('./threads/this-thread.js');
    return new ThisThread(backend, note);
  }
  const { ThreadPool } = await import('./threads/pool.js');
  const shared = await options.pool;
  const openPool = (): ThreadPool => new ThreadPool(threads, backend, note, shared?.borrow());
  if (farm === undefined) return openPool();
  const { Farm } = await import('./farm/farm.js');
  return Farm.open(farm, { backend, threads: idle ? 0 : threads, openPool, note, onWorkers });
}
