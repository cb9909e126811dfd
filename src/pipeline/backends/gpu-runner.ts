/** Turns jobs into a GPU's commands. That takes little time, so it is done on the main thread. */
import { setImmediate as nextTurn } from 'node:timers/promises';
import { plotOnGpu, readSums, sumWords } from '../../density/plot/gpu-plot.js';
import { filmLength, unfold } from '../../density/plot/unfold.js';
import { isStaged } from '../../escape/deep/reference.js';
import { gpuSampler } from '../../escape/sampling/gpu-sampler.js';
import { withCycles } from '../../escape/sampling/with-cycles.js';
import { clear, discard } from '../../kernel/backends/arena.js';
import { DeviceMemory } from '../../kernel/backends/gpu/device-memory.js';
import {
  asDoubles,
  DeviceProcessor,
  overflowsToInfinity,
  type KeptArrays,
} from '../../kernel/backends/gpu/device-processor.js';
import { GpuError, type Adapter, type Gpu } from '../../kernel/backends/gpu/device.js';
import { quickestMachine } from '../../kernel/backends/native/gmp.js';
import type { Size } from '../../numeric/size.js';
import type { Picture } from '../../timeline/frame.js';
import { runJob, type Engine } from '../jobs/engine.js';
import {
  LIGHT_FORMS,
  valuesPerPixel,
  type FrameBuffer,
  type OutputFormats,
} from '../jobs/frame-buffer.js';
import type { Job, JobResult, OrbitJob, PlotWork } from '../jobs/job.js';
import type { Device, DeviceHistogram } from '../jobs/runner.js';
import { diskCache } from './disk-cache.js';
import { beyondGpu, fitsFloats, lacksReference } from './reach.js';

/**
 * Jobs hold their scratch space while they wait for a counter. So another starts only while fewer than `jobs`
 * are running, or while none is, if more than `share` of the memory is in use.
 */
const CROWDED = { jobs: 4, share: 0.5 };
/** A job may be the usual size times the device's memory in units of `bytes`, up to `most` times. */
const JOB_SCALE = { bytes: 2 ** 27, most: 8 };

function engineOf(processor: DeviceProcessor): Engine {
  const engine: Engine = {
    processor,
    onSteps: () => undefined,
    machine: quickestMachine,
    onHeap: () => engine,
    sampler({ picture, size, reference: given }) {
      const reference = fitsFloats(picture, size) || !given || isStaged(given) ? undefined : given;
      const sample = gpuSampler(processor, picture, size, reference);
      return withCycles(processor, { picture, size, reference }, sample);
    },
    async plot(job) {
      const sums = processor.arena.floats(sumWords(job.picture, job.size));
      clear(sums);
      await plotOnGpu(processor, job, job.range, sums);
      return readSums(processor, sums);
    },
  };
  return engine;
}

/** The limits that all GPUs have, whatever their memory. */
export const anyGpu: Pick<Device, 'takes'> = {
  takes: (picture, size) => beyondGpu(picture, size) === undefined,
};

export class GpuRunner implements Device {
  readonly adapter: Adapter;
  readonly heap: DeviceMemory;
  readonly jobScale: number;
  private readonly kept: KeptArrays = new Map();
  private readonly running = new Set<Promise<unknown>>();
  private admitted: Promise<unknown> = Promise.resolve();
  private checked: Promise<void> | undefined;

  /** `onOrbits` is called after the GPU has plotted orbits into a histogram. */
  constructor(
    gpu: Gpu,
    private readonly onOrbits: () => void = () => undefined,
  ) {
    this.adapter = gpu.adapter;
    this.heap = new DeviceMemory(gpu, diskCache());
    this.jobScale = Math.min(JOB_SCALE.most, Math.ceil(gpu.adapter.bufferBytes / JOB_SCALE.bytes));
  }

  takes(picture: Picture, size: Size): boolean {
    return beyondGpu(picture, size, this.adapter) === undefined;
  }

  /** Whether a GPU with more memory would take a job that this one cannot. */
  lacksRoomFor({ picture, size }: OrbitJob): boolean {
    return !this.takes(picture, size) && anyGpu.takes(picture, size);
  }

  /** Why the GPU cannot take a job, as the end of "frames that …". */
  refusal(job: OrbitJob): string | undefined {
    const { picture, size } = job;
    const hasReference = 'reference' in job && job.reference && !isStaged(job.reference);
    return (
      beyondGpu(picture, size, this.adapter) ??
      (hasReference ? undefined : lacksReference(picture, size))
    );
  }

  rows({ width, height }: Size, needs: OutputFormats): FrameBuffer {
    const forms = LIGHT_FORMS.filter((form) => needs.includes(form));
    return Object.fromEntries(
      forms.map((form) => [form, this.heap.array(width * height * valuesPerPixel(form))]),
    );
  }

  async run(job: Job): Promise<JobResult> {
    const result = await this.work((processor) => runJob(engineOf(processor), job));
    // A strip's jobs give nothing back, so the next can be queued at once.
    const staysThere = job.kind === 'texture' || job.kind === 'paint';
    if (!staysThere) await this.heap.queue.settled();
    return result;
  }

  histogram(work: PlotWork): DeviceHistogram {
    const sums = this.heap.array(sumWords(work.picture, work.size));
    clear(sums);
    return {
      plot: async (range) => {
        await this.work((processor) => plotOnGpu(processor, work, range, sums));
        this.onOrbits();
      },
      drain: () =>
        this.work((processor) => {
          const histogram = readSums(processor, sums);
          clear(sums);
          return histogram;
        }),
      unfold: async () => {
        const film = this.heap.array(filmLength(work.picture, work.size));
        await this.work((processor) => unfold(processor, work, asDoubles(sums), { film }));
        return film;
      },
      free: () => discard(sums),
    };
  }

  /** Rejects if the GPU's floats do not overflow to infinity. */
  ready(): Promise<void> {
    return (this.checked ??= this.check());
  }

  private get isCrowded(): boolean {
    const [{ size }, { used, capacity }] = [this.running, this.heap];
    return size >= (used > CROWDED.share * capacity ? 1 : CROWDED.jobs);
  }

  /**
   * Tasks start in order, each in its own turn of the event loop. So a task that never waits finishes before
   * the next begins.
   */
  private async work<T>(task: (processor: DeviceProcessor) => Promise<T>): Promise<T> {
    await this.ready();
    const starting = this.admitted.then(async () => {
      await nextTurn();
      while (this.isCrowded) await Promise.race(this.running);
      const processor = new DeviceProcessor(this.heap, this.kept);
      const result = processor.arena.scope(() => task(processor));
      const ended: Promise<unknown> = Promise.allSettled([result]).then(() =>
        this.running.delete(ended),
      );
      this.running.add(ended);
      return { result };
    });
    this.admitted = starting;
    return (await starting).result;
  }

  private async check(): Promise<void> {
    if (!(await overflowsToInfinity(new DeviceProcessor(this.heap))))
      throw new GpuError('its floats do not overflow to infinity');
  }
}
