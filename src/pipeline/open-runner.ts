/** Starts what will run a render's jobs: threads here, or a farm. */
import { availableParallelism } from 'node:os';
import { UsageError } from '../scene/usage-error.js';
import type { BackendChoice } from './backends.js';
import type { Farm } from './farm/farm.js';
import { ThreadPool } from './pool.js';

export interface RunnerOptions {
  readonly backend?: BackendChoice;
  /** With a farm, 0 leaves the orbits to its workers. */
  readonly threads?: number;
  /** The URL of a Redis through which to share the work. */
  readonly farm?: string;
}

const MAX_THREADS = 256;

export function threadCount({
  threads = Math.min(availableParallelism(), MAX_THREADS),
}: RunnerOptions): number {
  if (Number.isInteger(threads) && threads >= 1 && threads <= MAX_THREADS) return threads;
  throw new UsageError(`cannot run on ${threads} threads. Choose from 1 to ${MAX_THREADS}.`);
}

export async function openRunner(
  options: RunnerOptions,
  note: (message: string) => void,
  onWorkers: (workers: number) => void = () => undefined,
): Promise<ThreadPool | Farm> {
  const { farm, backend = 'auto' } = options;
  const idle = farm !== undefined && options.threads === 0;
  const threads = threadCount(idle ? {} : options);
  const openPool = (): ThreadPool => new ThreadPool(threads, backend, note);
  if (farm === undefined) return openPool();
  const { Farm } = await import('./farm/farm.js');
  return Farm.open(farm, { threads: idle ? 0 : threads, openPool, note, onWorkers });
}
