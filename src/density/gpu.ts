/** Density pictures on a GPU: which it can take, and the jobs that keep a histogram there. */
import type { Handlers, Job } from '../engine/job.js';
import type { GpuRenderer } from '../engine/renderer.js';
import { clear } from '../kernel/backends/arena.js';
import { asDoubles, type DeviceProcessor } from '../kernel/backends/gpu/device-processor.js';
import { LARGEST_WHOLE, type Adapter } from '../kernel/backends/gpu/device.js';
import type { Size } from '../numeric/size.js';
import { beyondFloats, TOO_DEEP } from '../picture/gpu-limits.js';
import { JOB_STEPS, type DensityJobs, type DeviceHistogramJobs } from './jobs.js';
import { MODES } from './modes.js';
import type { DensityPicture } from './picture.js';
import { plotOnGpu, readSums } from './plot/gpu-plot.js';
import { histogramLength, sumWords } from './plot/histogram.js';
import { floatsResolve, floatsSample } from './plot/inputs.js';
import { unfold } from './plot/unfold.js';
import { DENSITY_HANDLERS } from './work.js';

/** Sums, planes and filters take about this many bytes for each number of a histogram. */
const DENSITY_BYTES = 48;

function beyondDensity(picture: DensityPicture, size: Size, adapter?: Adapter): string | undefined {
  if (!floatsResolve(picture, size)) return TOO_DEEP;
  if (!floatsSample(picture)) return "sample too narrow a window for the GPU's single precision";
  const film = size.width * size.height * MODES[picture.mode].planes;
  const length = Math.max(film, histogramLength(picture, size));
  if (length > LARGEST_WHOLE || length * DENSITY_BYTES > (adapter?.bufferBytes ?? Infinity))
    return 'have too large a histogram for the GPU';
  return undefined;
}

export const densityOnGpu: GpuRenderer<DensityPicture> = {
  beyond: (picture, size, adapter) =>
    beyondFloats(picture) ?? beyondDensity(picture, size, adapter),
  async trial(picture, { size }, runner) {
    const map = await runner.run<'survey'>({ kind: 'survey', picture, size });
    const usual = Math.min(JOB_STEPS / map.cost, picture.sampling.samples / runner.threads);
    return (share) => {
      const samples = Math.ceil(share * usual);
      return Array.from({ length: runner.threads }, (_, n): Job => {
        const range = { from: n * samples, to: (n + 1) * samples };
        return { kind: 'plot', picture, size, map, range };
      });
    };
  },
};

export const DENSITY_ON_GPU: Handlers<keyof (DensityJobs & DeviceHistogramJobs), DeviceProcessor> =
  {
    ...DENSITY_HANDLERS,

    async plot(job, { processor }) {
      const sums = processor.arena.floats(sumWords(job.picture, job.size));
      clear(sums);
      await plotOnGpu(processor, job, job.range, sums);
      return { histogram: await readSums(processor, sums) };
    },

    async accumulate(job, { processor }) {
      await plotOnGpu(processor, job, job.range, job.sums);
      return {};
    },

    async drain({ sums, keeps }, { processor }) {
      const histogram = readSums(processor, sums);
      if (!keeps) clear(sums);
      return { histogram: await histogram };
    },

    async unfoldSums(job, { processor }) {
      await unfold(processor, job, asDoubles(job.sums), { film: job.film });
      return {};
    },
  };
