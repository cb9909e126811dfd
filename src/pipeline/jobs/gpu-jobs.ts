/** Runs the jobs that follow orbits on a GPU. Its kernels load only when there is one to use. */
import type { Gpu } from '../../kernel/backends/gpu/device.js';
import { TOO_DEEP } from '../../kernel/backends/gpu/limits.js';
import type { Plotter } from '../../render/density/plotter.js';
import { runJob, type Engine } from './engine.js';
import type { Job, JobResult } from './job.js';

/** A job's result, or else why the GPU cannot give it, worded as the end of "frames that …". */
type Attempt = Promise<JobResult | string>;

export async function sampleOnGpu(
  cpu: Engine,
  gpu: Gpu,
  job: Job<'tile' | 'band' | 'texture'>,
): Attempt {
  const { fitsFloats, gpuSampler, plainGpuPlane } =
    await import('../../render/escape/gpu-sampler.js');
  const { beyondDeepGpu, deepGpuPlane } = await import('../../render/deep/gpu-sampler.js');
  const { picture, size, reference } = job;
  const { arena } = cpu.processor;
  return arena.scope(async () => {
    const plane = fitsFloats(picture, size)
      ? plainGpuPlane(arena, picture, size)
      : (beyondDeepGpu(picture, size) ??
        (reference ? deepGpuPlane(arena, picture, size, reference) : TOO_DEEP));
    if (typeof plane === 'string') return plane;
    const sampler: Engine['sampler'] = () =>
      gpuSampler(gpu, arena, plane, () => cpu.sampler(job, 'exact'));
    return runJob<'tile' | 'band' | 'texture'>({ ...cpu, sampler, isGpu: true }, job);
  });
}

export async function plotOnGpu(cpu: Engine, gpu: Gpu, job: Job<'plot'>): Attempt {
  const { beyondGpu, withGpuPlotter } = await import('../../render/density/gpu-plotter.js');
  const { picture, size } = job;
  const { arena } = cpu.processor;
  const reason = await arena.scope(() => beyondGpu(gpu.adapter, arena, picture, size));
  const plot = (plotter: Plotter): Promise<JobResult> =>
    runJob<'plot'>({ ...cpu, plotter: () => plotter }, job);
  return reason ?? withGpuPlotter(gpu, cpu.processor, picture, size, plot);
}
