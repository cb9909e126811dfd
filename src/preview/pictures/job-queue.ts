/** The preview's threads. Jobs are held back until one is free, so that stale jobs can still be dropped. */
import type { Job, JobKind, JobResult } from '../../engine/job.js';
import type { Runner, TrialRecord, Workload } from '../../engine/runner.js';
import type { NoGpu } from '../../kernel/backends/gpu/device.js';
import { ThreadPool } from '../../pipeline/threads/pool.js';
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

interface Pool extends Runner {
  /** Stops its threads at once, even within a job. */
  close(): Promise<void>;
}

interface Ticket {
  readonly job: Job;
  readonly signal: AbortSignal;
  readonly urgent: boolean;
  readonly resolve: (result: JobResult) => void;
  readonly reject: (reason: unknown) => void;
}

/** A stale job may run on for this long. After that, new threads cost less than waiting. */
const PATIENCE_MILLISECONDS = 1000;

export class JobQueue {
  private pool: Pool;
  private waiting: Ticket[] = [];
  private running = new Set<Ticket>();
  private closed = false;

  /** The pool has one extra thread for urgent jobs, so that they never wait for a long job to end. */
  constructor(
    private readonly threads: number,
    private readonly openPool: (threads: number) => Pool,
  ) {
    this.pool = openPool(threads + 1);
  }

  /** Returns a runner whose jobs are rejected once `signal` aborts. Urgent jobs run first. */
  runner(signal: AbortSignal, urgent = false): Runner {
    signal.addEventListener('abort', () => this.dropStale(), { once: true });
    return {
      threads: this.threads,
      usesGpu: async () => (await this.pool.usesGpu?.()) ?? false,
      run: <K extends JobKind>(job: Job<K>) =>
        new Promise<JobResult>((resolve, reject) => {
          signal.throwIfAborted();
          this.waiting.push({ job: job as Job, signal, urgent, resolve, reject });
          this.dispatch();
        }),
    };
  }

  close(): Promise<void> {
    this.closed = true;
    return this.pool.close();
  }

  private dispatch(): void {
    while (!this.closed) {
      const ticket = this.waiting.find(({ urgent }) => urgent) ?? this.waiting[0];
      if (!ticket || this.running.size >= this.threads + Number(ticket.urgent)) return;
      this.waiting.splice(this.waiting.indexOf(ticket), 1);
      void this.start(ticket);
    }
  }

  private async start(ticket: Ticket): Promise<void> {
    const { pool, running } = this;
    running.add(ticket);
    try {
      ticket.resolve(await pool.run(ticket.job));
    } catch (error) {
      // A job that was stopped because its pool was replaced runs again on the new pool.
      if (pool === this.pool) ticket.reject(error);
    }
    running.delete(ticket);
    this.dispatch();
  }

  private dropStale(): void {
    const isStale = ({ signal }: Ticket): boolean => signal.aborted;
    const started = [...this.running].filter(isStale);
    for (const { reject, signal } of [...started, ...this.waiting.filter(isStale)]) {
      reject(signal.reason);
    }
    this.waiting = this.waiting.filter((ticket) => !isStale(ticket));
    if (started.length === 0) return;
    setTimeout(() => {
      if (this.closed || !started.some((ticket) => this.running.has(ticket))) return;
      void this.pool.close();
      this.pool = this.openPool(this.threads + 1);
      this.waiting.unshift(...[...this.running].filter((ticket) => !isStale(ticket)));
      this.running = new Set();
      this.dispatch();
    }, PATIENCE_MILLISECONDS).unref();
  }
}
