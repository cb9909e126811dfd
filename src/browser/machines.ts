/** What runs a coordinator's jobs in a browser: more workers, the coordinator's own thread, and WebGPU. */
import { Gate } from '../engine/concurrency.js';
import type { Job, JobKind, JobResult } from '../engine/job.js';
import { CpuProcessor } from '../kernel/backends/cpu-processor.js';
import {
  alreadyFound,
  describeAdapter,
  firstLine,
  GpuError,
  type Gpu,
  type NoGpu,
  type OwnGpu,
} from '../kernel/backends/gpu/device.js';
import { Executor } from '../kernel/backends/gpu/executor.js';
import { openGpuJs, type GpuJsLibrary } from '../kernel/backends/gpu/run-gpu-js.js';
import { wasmCompiler } from '../kernel/backends/wasm/compiler.js';
import { bigIntMachine } from '../kernel/big/machine.js';
import { Dispatcher, type Outcome } from '../runners/dispatcher.js';
import { runOnCpu } from '../runners/run-job.js';
import { ask, newWorker } from './channel.js';
import type { Backend } from './protocol.js';

let processor: Promise<CpuProcessor> | undefined;
/** Jobs share one arena, so each waits for the one before. */
const turn = new Gate();

export const prepareThisThread = (): Promise<CpuProcessor> =>
  (processor ??= wasmCompiler().then((compiler) => new CpuProcessor(compiler)));

export const runOnThisThread = (job: Job): Promise<JobResult> =>
  turn.run(async () =>
    runOnCpu(job, { processor: await prepareThisThread(), machine: () => bigIntMachine }),
  );

const started: Worker[] = [];

/** Starts some workers before they are needed, since that takes longer than reading a scene does. */
export function startEarly(count: number): void {
  for (let n = 0; n < count; n++) {
    started.push(newWorker());
    // A worker that cannot start fails its first job too.
    ask(started[n]!, 'prepare', null).catch(() => undefined);
  }
}

/** Workers that run this same script. Each starts when it is first needed, and takes one request at a time. */
export class Workers {
  private readonly idle: Worker[] = [];
  private readonly closing = new AbortController();
  private readonly gate: Gate;

  constructor(most: number) {
    this.gate = new Gate(({ count }) => count < most);
  }

  /** An abort ends the worker, even within its work. */
  ask<Result>(name: string, body: unknown, wanted = this.closing.signal): Promise<Result> {
    return this.gate.run(async () => {
      wanted.throwIfAborted();
      const worker = this.idle.pop() ?? started.shift() ?? newWorker();
      try {
        return await ask<Result>(worker, name, body, { signal: wanted });
      } finally {
        if (wanted.aborted) worker.terminate();
        else this.idle.push(worker);
      }
    });
  }

  close(): void {
    this.closing.abort();
    for (const worker of this.idle.splice(0)) worker.terminate();
  }
}

/** A tab has less memory to spare than a program has. */
const MOST_GPU_BYTES = 2 ** 29;

async function findGpu(): Promise<Gpu | NoGpu> {
  const found = await (navigator as Partial<WorkerNavigator>).gpu?.requestAdapter();
  if (!found) return { missing: 'this browser has no WebGPU' };
  const adapter = describeAdapter(found);
  async function open(): Promise<OwnGpu['run']> {
    const { device, gpuJs } = await openGpuJs((await import('#gpu-js')).default as GpuJsLibrary);
    return new Executor(device, gpuJs).run;
  }
  let opened: ReturnType<typeof open> | undefined;
  return {
    adapter: { ...adapter, bufferBytes: Math.min(MOST_GPU_BYTES, adapter.bufferBytes) },
    run(batch, into) {
      const own = { ...batch, words: batch.words.slice() };
      return (opened ??= open())
        .then((run) => run(own, (reads) => reads.forEach((read, n) => into[n]!.set(read))))
        .catch((error: unknown) => {
          throw error instanceof GpuError ? error : new GpuError(firstLine(error));
        });
    },
  };
}

/** These jobs follow orbits, and need no memory in common. The others read and fill large arrays in place. */
const SENT_JOBS: readonly JobKind[] = [
  'tile',
  'iterationProbe',
  'fitProbe',
  'reference',
  'exactOrbit',
  'band',
  'survey',
  'plot',
];

/** Most pages may share no memory between their threads, so the workers are to the coordinator what a farm's are. */
export class Machines extends Dispatcher {
  readonly remote = true;
  readonly ownThreads = 0;
  private readonly workers: Workers;

  constructor(threads: number, backend: Backend) {
    const search = backend === 'wasm' ? Promise.resolve(undefined) : findGpu().then(alreadyFound);
    super(threads, backend, () => undefined, search);
    this.workers = new Workers(threads);
  }

  close(): Promise<void> {
    this.workers.close();
    return Promise.resolve();
  }

  protected async onCpu(job: Job): Promise<Outcome> {
    const result = await (SENT_JOBS.includes(job.kind)
      ? this.workers.ask<JobResult>('job', { ...job, into: undefined })
      : runOnThisThread(job));
    return { result, backends: ['wasm'], notes: [] };
  }
}
