/** The preview's threads, which all of its pictures share. */
import type { Job, JobResult } from '../../engine/job.js';
import type { Runner, TrialRecord, Workload } from '../../engine/runner.js';
import type { NoGpu } from '../../kernel/backends/gpu/device.js';
import { ThreadPool } from '../../pipeline/threads/pool.js';
import { SharedPool, type Pool } from '../../pipeline/threads/shared-pool.js';
import type { BackendChoice } from '../../runners/choice.js';
import { frameAt, timeOfFrame } from '../../timeline/frame-at.js';
import type { WatchedScene } from '../file/watched-scene.js';

/**
 * Returns a function that opens a thread pool. The `auto` back end is timed on the full scene, since a
 * sketch is too small to compare the CPU and the GPU. It is timed only once, so that later pools draw the
 * same.
 */
export function poolOpener(
  watched: WatchedScene,
  backend: BackendChoice,
  note: (message: string) => void,
): (threads: number) => ThreadPool {
  const scene = watched.version?.shown;
  const work: Workload | undefined = scene && {
    count: scene.frames,
    frame: (index) => frameAt(scene, timeOfFrame(scene, index)),
  };
  let kept: object | undefined;
  const remember: TrialRecord = async <T extends object>(
    _: unknown,
    time: () => Promise<T | NoGpu>,
  ) => {
    const timing = (kept as T | undefined) ?? (await time());
    if (!('missing' in timing)) kept = timing;
    return timing;
  };
  return (threads) => {
    const pool = new ThreadPool(threads, backend, note);
    // A failed trial also fails the jobs that wait for it, and they report the error.
    pool.usesGpu(work, remember).catch(() => undefined);
    return pool;
  };
}

export class JobQueue extends SharedPool<JobResult, Runner & Pool<JobResult>> {
  /** The pool has one extra thread for urgent jobs, so that they never wait for a long job to end. */
  constructor(threads: number, openPool: (threads: number) => Runner & Pool<JobResult>) {
    super(threads, () => openPool(threads + 1));
  }

  /** Returns a runner whose jobs are rejected once `signal` aborts. Urgent jobs run first. */
  runner(signal: AbortSignal, urgent = false): Runner {
    const run = this.jobsUntil(signal, urgent);
    return {
      threads: this.threads,
      usesGpu: async () => (await this.current.pool.usesGpu?.()) ?? false,
      run: (job) => run(job as Job),
    };
  }
}
