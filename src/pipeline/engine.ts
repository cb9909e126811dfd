import type { StepListener } from '../render/deep/walk.js';
import { GpuError, type Gpu, type NoGpu } from '../kernel/gpu/device.js';
import { TOO_DEEP } from '../kernel/gpu/limits.js';
import type { Plotter } from '../render/density/plotter.js';
import { GPU_CURE, type BackendChoice } from './backends.js';
import { cpuEngine, openCpu } from './cpu.js';
import { runJob, type Engine, type Job, type JobResult } from './job.js';

export interface Outcome {
  readonly result: JobResult;
  /** The back ends that computed its orbits. */
  readonly backends: readonly string[];
  /** What the user should be told. Each is shown once, however many jobs give it. */
  readonly notes: readonly string[];
}

/** `gpu` is what the search for one found, where there was a search. */
export type JobRunner = (job: Job, gpu?: Gpu | NoGpu) => Promise<Outcome>;

/** The other jobs are the processor's under any back end. */
const followsOrbits = (job: Job): job is Job<'tile' | 'band' | 'plot'> =>
  ['tile', 'band', 'plot'].includes(job.kind);

/** A function that runs jobs on this thread, one at a time, with the back end chosen. */
export async function openBackend(
  choice: BackendChoice,
  { onSteps, stop }: { onSteps?: StepListener; stop?: Int32Array } = {},
): Promise<JobRunner> {
  const { processor, attempt, notes: cpuNotes } = await openCpu(choice, stop);
  const { arena } = processor;
  const cpu = cpuEngine(processor, onSteps);

  async function onCpu(job: Job, ...notes: string[]): Promise<Outcome> {
    const backends = followsOrbits(job) ? [processor.compiler.name] : [];
    return { result: await runJob(cpu, job), backends, notes };
  }

  /** Gives the result, or else why the GPU cannot, as the end of "frames that …". */
  async function sampleOnGpu(job: Job<'tile' | 'band'>, gpu: Gpu): Promise<JobResult | string> {
    const { fitsFloats, gpuSampler, plainGpuPlane } =
      await import('../render/escape/gpu-sampler.js');
    const { beyondDeepGpu, deepGpuPlane } = await import('../render/deep/gpu-sampler.js');
    const { picture, size, reference } = job;
    return arena.scope(async () => {
      const plane = fitsFloats(picture, size)
        ? plainGpuPlane(arena, picture, size)
        : (beyondDeepGpu(picture, size) ??
          (reference ? deepGpuPlane(arena, picture, size, reference) : TOO_DEEP));
      if (typeof plane === 'string') return plane;
      const sampler: Engine['sampler'] = () =>
        gpuSampler(gpu, arena, plane, () => cpu.sampler(job));
      return runJob<'tile' | 'band'>({ ...cpu, sampler }, job);
    });
  }

  async function plotOnGpu(job: Job<'plot'>, gpu: Gpu): Promise<JobResult | string> {
    const { beyondGpu, withGpuPlotter } = await import('../render/density/gpu-plotter.js');
    const { picture, size } = job;
    const reason = await arena.scope(() => beyondGpu(gpu.adapter, arena, picture, size));
    const plot = (plotter: Plotter): Promise<JobResult> =>
      runJob<'plot'>({ ...cpu, plotter: () => plotter }, job);
    return reason ?? withGpuPlotter(gpu, processor, picture, size, plot);
  }

  async function onGpu(job: Job, gpu: Gpu): Promise<Outcome> {
    if (!followsOrbits(job)) return onCpu(job);
    const result = await (job.kind === 'plot' ? plotOnGpu(job, gpu) : sampleOnGpu(job, gpu));
    if (typeof result === 'string') return onCpu(job, `using the CPU for frames that ${result}`);
    return { result, backends: ['gpu'], notes: [] };
  }

  let failure: string | undefined;
  async function automatically(job: Job, gpu: Gpu | NoGpu): Promise<Outcome> {
    if ('missing' in gpu) return onCpu(job, `using the CPU: ${gpu.missing}`);
    const { name, hardware } = gpu.adapter;
    if (!hardware) return onCpu(job, `using the CPU: ${name} only imitates a GPU, and is slower`);
    try {
      if (failure === undefined) return await onGpu(job, gpu);
    } catch (error) {
      if (!(error instanceof GpuError)) throw error;
      failure = error.message;
    }
    return onCpu(job, `using the CPU from here on: the GPU failed (${failure})`);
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
