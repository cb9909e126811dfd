import { createRequire } from 'node:module';
import { pathToFileURL } from 'node:url';
import { Piscina } from 'piscina';
import type { BackendChoice } from './backends.js';
import type { Outcome } from './engine.js';
import type { Job, JobResult } from './job.js';

/** Whatever runs jobs. */
export interface Runner {
  /** How many jobs to have under way so that it is never idle. */
  readonly capacity: number;
  run(job: Job): Promise<JobResult>;
}

/** Jobs differ in cost and are used in order, so some must be able to finish ahead. */
const JOBS_PER_THREAD = 6;

/** Runs jobs on worker threads. */
export class ThreadPool implements Runner {
  readonly capacity: number;
  /** Those that have done any of the work. */
  readonly backends = new Set<string>();
  private readonly pool: Piscina<Job, Outcome>;

  constructor(
    threads: number,
    backend: BackendChoice,
    private readonly note: (message: string) => void,
  ) {
    this.capacity = threads * JOBS_PER_THREAD;
    this.pool = new Piscina({
      // Through the package's own imports, so that the built worker is found from the source too.
      filename: pathToFileURL(createRequire(import.meta.url).resolve('#worker')).href,
      minThreads: threads,
      maxThreads: threads,
      workerData: backend,
      recordTiming: false,
    });
    // A thread that fails to start also fails the jobs sent to it, which is where that is reported.
    this.pool.on('error', () => undefined);
  }

  async run(job: Job): Promise<JobResult> {
    const { result, backends, notes } = await this.pool.run(job);
    for (const backend of backends) this.backends.add(backend);
    notes.forEach(this.note);
    return result;
  }

  /** Stops the threads at once, even within a job. */
  close(): Promise<void> {
    return this.pool.destroy();
  }
}
