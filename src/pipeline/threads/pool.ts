/** The pool of worker threads. */
import { setTimeout as delay } from 'node:timers/promises';
import { MessageChannel, type MessagePort } from 'node:worker_threads';
import { Piscina } from 'piscina';
import type { Job } from '../../engine/job.js';
import { arraysIn } from '../../engine/samples.js';
import { askToStop, isAsked, newStop, type Stop } from '../../kernel/backends/native/stop.js';
import type { BackendChoice } from '../../runners/choice.js';
import { Dispatcher, type Outcome } from '../../runners/dispatcher.js';
import { seekGpu } from '../backends/choice.js';
import type { Pool } from '../../runners/shared-pool.js';
import { threadsRunning } from './threads.js';

type Gate = <T>(work: () => Promise<T>) => Promise<T>;

/**
 * Runs pieces of work one after another, until they have taken `milliseconds` in all. Later ones run at once.
 */
export function oneByOneFor(milliseconds: number): Gate {
  let left = milliseconds;
  let last: Promise<unknown> = Promise.resolve();
  return (work) => {
    if (left <= 0) return work();
    const turn = last;
    const outcome = turn.then(work);
    last = turn.then(async () => {
      if (left <= 0) return;
      const started = performance.now();
      await Promise.race([outcome.catch(() => undefined), delay(left, undefined, { ref: false })]);
      left -= performance.now() - started;
    });
    return outcome;
  };
}

export interface WorkerData {
  readonly backend: BackendChoice;
  readonly stop: Stop;
}

/** What a thread is sent. */
export interface Task {
  readonly job: Job;
  /** Identifies the job's reference orbit, which arrives as a new object each time that it is sent. */
  readonly referenceId: number | undefined;
  /** Where to report the steps done, for a job that has them. */
  readonly progress: MessagePort | undefined;
}

/**
 * Beside a GPU, the CPU's work often takes less time than starting threads, so one thread serves for this
 * long.
 */
const ONE_THREAD_MILLISECONDS = 500;

/** Left to itself, V8 gives each thread 48 MB for new objects. Ours share 96 MB, with from 3 MB, V8's least, to 24 MB each. */
const youngMegabytes = (threads: number): number => Math.max(3, Math.min(24, 96 / threads));

export class Threads implements Pool<Outcome> {
  private readonly pool: Piscina<Task, Outcome>;
  private readonly stop = newStop();
  private readonly referenceIds = new WeakMap<object, number>();
  private readonly inTurn: ReturnType<typeof oneByOneFor>;
  private references = 0;

  constructor(threads: number, backend: BackendChoice) {
    const startsOne = backend === 'gpu';
    this.inTurn = oneByOneFor(startsOne ? ONE_THREAD_MILLISECONDS : 0);
    this.pool = new Piscina({
      ...threadsRunning('#worker', { backend, stop: this.stop } satisfies WorkerData),
      minThreads: startsOne ? 1 : threads,
      maxThreads: threads,
      idleTimeout: Infinity,
      recordTiming: false,
      resourceLimits: { maxYoungGenerationSizeMb: youngMegabytes(threads) },
    });
    // A thread that fails to start also fails the jobs sent to it, which is where that is reported.
    this.pool.on('error', () => undefined);
  }

  run(job: Job, onSteps?: (steps: number) => void): Promise<Outcome> {
    return this.inTurn(() => this.onThread(job, onSteps));
  }

  private async onThread(asked: Job, onSteps?: (steps: number) => void): Promise<Outcome> {
    // A job that was waiting for the GPU search when the pool closed must not start new threads.
    if (isAsked(this.stop)) throw new Error('the threads have been stopped');
    const job = withoutLostSamples(asked);
    const channel = onSteps && new MessageChannel();
    channel?.port1.on('message', onSteps!).unref();
    const transferList = [...consumedBy(job), ...(channel ? [channel.port2] : [])];
    const task = { job, referenceId: this.idOf(job), progress: channel?.port2 };
    return this.pool.run(task, { transferList }).finally(() => channel?.port1.close());
  }

  private idOf(job: object): number | undefined {
    const { reference } = job as { reference?: object };
    if (reference && !this.referenceIds.has(reference))
      this.referenceIds.set(reference, this.references++);
    return reference && this.referenceIds.get(reference);
  }

  /** Stops the threads at once, even within a job. */
  async close(): Promise<void> {
    askToStop(this.stop);
    await this.pool.destroy();
  }
}

/** Runs one render's jobs on worker threads, except those that a GPU takes. */
export class ThreadPool extends Dispatcher {
  private readonly pool: Pool<Outcome>;

  /** It starts threads of its own, unless it is given some `borrowed` ones. */
  constructor(
    threads: number,
    backend: BackendChoice,
    note: (message: string) => void,
    borrowed?: Pool<Outcome>,
  ) {
    super(threads, backend, note, seekGpu(backend));
    this.pool = borrowed ?? new Threads(threads, backend);
  }

  protected onCpu(job: Job, onSteps?: (steps: number) => void): Promise<Outcome> {
    return this.pool.run(job, onSteps);
  }

  /** Stops its jobs at once. */
  async close(): Promise<void> {
    await Promise.all([this.pool.close(), this.search.then((gpu) => gpu?.close())]);
  }
}

/** The memory that a job takes for its own, and that is therefore moved to its thread and not copied. */
function consumedBy(job: Job): ArrayBuffer[] {
  const consumed =
    job.kind === 'unfold' ? job.histogram : job.kind === 'tile' && job.keeping?.earlier;
  return arraysIn(consumed).map(({ buffer }) => buffer as ArrayBuffer);
}

/** A job that is run again, after its thread was stopped, has lost the kept samples that went with it. */
function withoutLostSamples(job: Job): Job {
  if (job.kind !== 'tile' || !job.keeping) return job;
  const earlier = job.keeping.earlier.filter(({ values }) => values.length > 0);
  return { ...job, keeping: { ...job.keeping, earlier } };
}
