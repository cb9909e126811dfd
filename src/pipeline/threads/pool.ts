import { MessageChannel, type MessagePort } from 'node:worker_threads';
import { Piscina } from 'piscina';
import type { Gpu, NoGpu } from '../../kernel/backends/gpu/device.js';
import type { GpuProcess } from '../../kernel/backends/gpu/gpu-process.js';
import { portTo, type GpuPort } from '../../kernel/backends/gpu/port.js';
import { NO_GPU, seekGpu, type BackendChoice } from '../backends/choice.js';
import {
  followsOrbits,
  type EscapeWork,
  type Job,
  type JobResult,
  type Kind,
} from '../jobs/job.js';
import type { Answer } from '../backends/open-backend.js';
import type { Remember, Runner, Workload } from '../jobs/runner.js';
import { threadsRunning } from './threads.js';

export interface WorkerData {
  readonly backend: BackendChoice;
  /** Set when the threads are to end. */
  readonly stop: Int32Array;
}

/** What a thread is sent. */
export interface Task {
  readonly job: Job;
  /** A reference is a new object each time that it is sent, so this tells which the job has. */
  readonly referenceId: number | undefined;
  /** Where to report the steps done, for a job that has them. */
  readonly progress: MessagePort | undefined;
  readonly gpu: GpuPort | NoGpu | undefined;
}

/** Runs jobs on worker threads. */
export class ThreadPool implements Runner {
  /** Those that have done any of the work. */
  readonly backends = new Set<string>();
  private readonly pool: Piscina<Task, Answer>;
  private readonly search: Promise<GpuProcess | undefined>;
  private readonly stop = new Int32Array(new SharedArrayBuffer(4));
  private readonly referenceIds = new WeakMap<Float64Array, number>();
  private references = 0;
  private choice: Promise<Gpu | NoGpu | undefined> | undefined;
  private lost = false;

  constructor(
    readonly threads: number,
    private readonly backend: BackendChoice,
    private readonly note: (message: string) => void,
  ) {
    this.search = seekGpu(backend);
    this.pool = new Piscina({
      ...threadsRunning('#worker', { backend, stop: this.stop } satisfies WorkerData),
      minThreads: threads,
      maxThreads: threads,
      recordTiming: false,
    });
    // A thread that fails to start also fails the jobs sent to it, which is where that is reported.
    this.pool.on('error', () => undefined);
  }

  async usesGpu(work?: Workload, remember?: Remember): Promise<boolean> {
    const found = await this.chosen(work, remember);
    return !!found && 'adapter' in found && (found.adapter.hardware || this.backend === 'gpu');
  }

  async run<K extends Kind>(job: Job<K>, onSteps?: (steps: number) => void): Promise<JobResult<K>> {
    const mayBeOnGpu = this.backend === 'gpu' || followsOrbits(job as Job);
    const found = mayBeOnGpu ? await this.chosen() : undefined;
    // That the GPU failed has been told already.
    const wasLost = this.lost;
    const outcome = await this.send(job as Job, wasLost ? NO_GPU : found, onSteps);
    this.lost ||= outcome.lost !== undefined;
    for (const backend of outcome.backends) this.backends.add(backend);
    if (!wasLost) outcome.notes.forEach(this.note);
    return outcome.result;
  }

  /** One choice serves all jobs, since a change of back end could show as a seam or a flicker. */
  private chosen(work?: Workload, remember?: Remember): Promise<Gpu | NoGpu | undefined> {
    return (this.choice ??= this.search.then(async (host) => {
      const gpu = await host?.found;
      if (this.backend !== 'auto' || !gpu || 'missing' in gpu || !gpu.adapter.hardware) return gpu;
      const { quickerOf } = await import('../backends/trial.js');
      const { threads, note } = this;
      const run = this.send.bind(this);
      const quicker = await quickerOf({ gpu, threads, note, run }, work, remember);
      if ('missing' in quicker) await host?.close();
      return quicker;
    }));
  }

  private async send(
    job: Job,
    found: Gpu | NoGpu | undefined,
    onSteps?: (steps: number) => void,
  ): Promise<Answer> {
    // A job that was waiting for the search would start new threads.
    if (this.stop[0] !== 0) throw new Error('the threads have been stopped');
    const gpu = found && 'run' in found ? portTo(found) : found;
    const channel = onSteps && new MessageChannel();
    channel?.port1.on('message', onSteps!).unref();
    const transferList = [gpu && 'port' in gpu ? gpu.port : undefined, channel?.port2].filter(
      (port) => port !== undefined,
    );
    const task = { job, referenceId: this.idOf(job), gpu, progress: channel?.port2 };
    return this.pool.run(task, { transferList }).finally(() => channel?.port1.close());
  }

  private idOf(job: object): number | undefined {
    const blocks = (job as Partial<EscapeWork>).reference?.blocks;
    if (blocks && !this.referenceIds.has(blocks)) this.referenceIds.set(blocks, this.references++);
    return blocks && this.referenceIds.get(blocks);
  }

  /** Stops the threads at once, even within a job. */
  async close(): Promise<void> {
    Atomics.store(this.stop, 0, 1);
    await Promise.all([this.pool.destroy(), this.search.then((gpu) => gpu?.close())]);
  }
}
