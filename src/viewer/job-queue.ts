/** The threads that all of a page's pictures share. */
import { Gate } from '../engine/concurrency.js';
import type { Job, JobResult } from '../engine/job.js';
import type { Runner, TrialRecord, Workload } from '../engine/runner.js';
import type { NoGpu } from '../kernel/backends/gpu/device.js';
import type { Dispatcher } from '../runners/dispatcher.js';
import { SharedPool, type Pool } from '../runners/shared-pool.js';
import type { Scene } from '../scene/scene.js';
import { frameAt, timeOfFrame } from '../timeline/frame-at.js';

interface Machines extends Runner, Pick<Pool<JobResult>, 'close'> {
  /** Runs a job on the CPU at once. It is there only until the back end has been chosen. */
  early?: Pool<JobResult>['run'];
}

/**
 * Has each pool that `open` gives choose its back end. The `auto` back end is timed on the full scene, since a
 * sketch is too small to compare the CPU and the GPU. It is timed only once, so that later pools draw the same.
 */
export function choosingOnce(
  scene: Scene | undefined,
  open: (threads: number) => Dispatcher & Machines,
): (threads: number) => Machines {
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
    const pool = open(threads);
    pool.early = async (job) => (await pool.runIn('cpu', job)).result;
    // A failed trial also fails the jobs that wait for it, and they report the error.
    void pool
      .usesGpu(work, remember)
      .catch(() => undefined)
      .then(() => delete pool.early);
    return pool;
  };
}

export class JobQueue extends SharedPool<JobResult, Machines> {
  /** The pool has one extra thread for urgent jobs, so that they never wait for a long job to end. */
  constructor(threads: number, openPool: (threads: number) => Machines) {
    super(threads, () => openPool(threads + 1));
  }

  /** Returns a runner whose jobs are rejected once `signal` aborts. Urgent jobs run first, and do not wait for a GPU's trial. */
  runner(signal: AbortSignal, urgent = false): Runner {
    const { remote, ownThreads } = this.current.pool;
    const early = urgent ? this.current.pool.early : undefined;
    const run = early ?? this.jobsUntil(signal, urgent);
    // The extra thread is slow to start, so a picture must not ask for it while it has the others to itself.
    const own = urgent && new Gate(({ count }) => count < this.threads);
    return {
      threads: this.threads,
      remote,
      ownThreads,
      usesGpu: async () => !early && ((await this.current.pool.usesGpu?.()) ?? false),
      run: (job) => (own ? own.run(() => run(job as Job)) : run(job as Job)),
    };
  }
}
