/** Decides, job by job, between the CPU and a GPU, as --backend asks. */
import { GpuError, type Gpu, type NoGpu } from '../../kernel/backends/gpu/device.js';
import type { StepListener } from '../../render/deep/exact-orbit.js';
import { GPU_CURE, type BackendChoice } from './choice.js';
import { openCpu } from './cpu.js';
import { cpuEngine, runJob } from '../jobs/engine.js';
import { plotOnGpu, sampleOnGpu } from '../jobs/gpu-jobs.js';
import { followsOrbits, type Job, type JobResult } from '../jobs/job.js';

export interface Outcome {
  readonly result: JobResult;
  /** The back ends that computed its orbits. */
  readonly backends: readonly string[];
  /** What the user should be told. Each is shown once, however many jobs give it. */
  readonly notes: readonly string[];
}

/** What a thread sends back. */
export interface Answer extends Outcome {
  /** Set once the GPU has failed it. No other thread should then be given that. */
  readonly lost: NoGpu | undefined;
}

interface BackendOptions {
  readonly onSteps?: StepListener;
  readonly stop?: Int32Array;
  /** Told when `auto` gives up on the GPU. */
  readonly onLost?: (lost: NoGpu) => void;
}

/** `gpu` is what the search for one found, where there was a search. */
type JobRunner = (job: Job, gpu?: Gpu | NoGpu) => Promise<Outcome>;

/** A function that runs jobs on this thread, one at a time, with the back end chosen. */
export async function openBackend(
  choice: BackendChoice,
  { onSteps, stop, onLost }: BackendOptions = {},
): Promise<JobRunner> {
  const { processor, attempt, notes: cpuNotes } = await openCpu(choice, stop);
  const cpu = cpuEngine(processor, onSteps);

  async function onCpu(job: Job, ...notes: string[]): Promise<Outcome> {
    const backends = followsOrbits(job) ? [processor.compiler.name] : [];
    return { result: await runJob(cpu, job), backends, notes };
  }

  async function onGpu(job: Job, gpu: Gpu): Promise<Outcome> {
    if (!followsOrbits(job)) return onCpu(job);
    const result = await (job.kind === 'plot'
      ? plotOnGpu(cpu, gpu, job)
      : sampleOnGpu(cpu, gpu, job));
    if (typeof result === 'string') return onCpu(job, `using the CPU for frames that ${result}`);
    return { result, backends: ['gpu'], notes: [] };
  }

  let failure: string | undefined;
  async function automatically(job: Job, gpu: Gpu | NoGpu): Promise<Outcome> {
    if (!followsOrbits(job)) return onCpu(job);
    if ('missing' in gpu) return onCpu(job, `using the CPU: ${gpu.missing}`);
    const { name, hardware } = gpu.adapter;
    if (!hardware) return onCpu(job, `using the CPU: ${name} only imitates a GPU, and is slower`);
    try {
      if (failure === undefined) return await onGpu(job, gpu);
    } catch (error) {
      if (!(error instanceof GpuError)) throw error;
      failure = `the GPU failed (${error.message})`;
      onLost?.({ missing: failure });
    }
    return onCpu(job, `using the CPU from here on: ${failure}`);
  }

  async function insisting(job: Job, gpu: Gpu | NoGpu): Promise<Outcome> {
    if ('missing' in gpu) {
      throw new Error(`cannot use --backend gpu: ${gpu.missing}. ${GPU_CURE}`);
    }
    return onGpu(job, gpu).catch((error: unknown) => {
      if (!(error instanceof GpuError)) throw error;
      throw new Error(`the GPU failed (${error.message}). --backend auto carries on with the CPU.`);
    });
  }

  const rule = choice === 'auto' ? automatically : choice === 'gpu' ? insisting : undefined;
  return async (job, gpu = { missing: 'no GPU was looked for' }) => {
    const outcome = await attempt(() => rule?.(job, gpu) ?? onCpu(job));
    return { ...outcome, notes: [...outcome.notes, ...cpuNotes] };
  };
}
