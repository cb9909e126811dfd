/** Turns jobs into a GPU's commands. That takes little time, so it is done on the main thread. */
import { runtime } from '#runtime';
import { anyGpu, gpuRendererOf } from '../clip/gpu-renderers.js';
import { DENSITY_ON_GPU } from '../density/gpu.js';
import { Gate } from '../engine/concurrency.js';
import type { Job, JobResult } from '../engine/job.js';
import type { Device } from '../engine/runner.js';
import { ESCAPE_ON_GPU } from '../escape/gpu.js';
import { DeviceMemory } from '../kernel/backends/gpu/device-memory.js';
import {
  DeviceProcessor,
  overflowsToInfinity,
  type KeptArrays,
} from '../kernel/backends/gpu/device-processor.js';
import { GpuError, type Adapter, type Gpu } from '../kernel/backends/gpu/device.js';
import { bigIntMachine } from '../kernel/big/machine.js';
import type { Size } from '../numeric/size.js';
import type { Picture } from '../picture/picture.js';
import type { OrbitJob } from './choice.js';
import { jobRunner } from './run-job.js';

/**
 * Jobs hold their scratch space while they wait for a counter. So another starts only while fewer than `jobs`
 * are running, or while none is, if more than `share` of the memory is in use.
 */
const CROWDED = { jobs: 4, share: 0.5 };
/** A job may be the usual size times the device's memory in units of `bytes`, up to `most` times. */
const JOB_SCALE = { bytes: 2 ** 27, most: 8 };

const runOnGpu = jobRunner(ESCAPE_ON_GPU, DENSITY_ON_GPU);

export class GpuRunner implements Device {
  readonly adapter: Adapter;
  readonly heap: DeviceMemory;
  readonly jobScale: number;
  private readonly kept: KeptArrays = new Map();
  private readonly starting = new Gate();
  private readonly running = new Gate(
    ({ count }) => count < CROWDED.jobs && this.heap.used <= CROWDED.share * this.heap.capacity,
  );
  private checked: Promise<void> | undefined;

  constructor(gpu: Gpu) {
    this.adapter = gpu.adapter;
    this.heap = new DeviceMemory(gpu, runtime.diskCache());
    this.jobScale = Math.min(JOB_SCALE.most, Math.ceil(gpu.adapter.bufferBytes / JOB_SCALE.bytes));
  }

  takes(picture: Picture, size: Size): boolean {
    return gpuRendererOf(picture).beyond(picture, size, this.adapter) === undefined;
  }

  /** Whether a GPU with more memory would take a job that this one cannot. */
  lacksRoomFor({ picture, size }: OrbitJob): boolean {
    return !this.takes(picture, size) && anyGpu.takes(picture, size);
  }

  /** Why the GPU cannot take a job, as the end of "frames that …". */
  refusal(job: OrbitJob): string | undefined {
    const renderer = gpuRendererOf(job.picture);
    return renderer.beyond(job.picture, job.size, this.adapter) ?? renderer.refusal?.(job);
  }

  array(length: number): Float32Array {
    return this.heap.array(length);
  }

  async run(job: Job): Promise<JobResult> {
    await this.ready();
    // Jobs start in order, each in its own turn. So a job that never waits ends before the next begins.
    const { running } = await this.starting.run(async () => {
      await runtime.nextTurn();
      const leave = await this.running.enter();
      const processor = new DeviceProcessor(this.heap, this.kept);
      return { running: runOnGpu(job, { processor, machine: () => bigIntMachine }).finally(leave) };
    });
    const result = await running;
    // After a job that gives nothing back, the next can be queued at once.
    if (Object.keys(result).length > 0) await this.heap.queue.settled();
    return result;
  }

  /** Rejects if the GPU's floats do not overflow to infinity. */
  ready(): Promise<void> {
    return (this.checked ??= this.check());
  }

  private async check(): Promise<void> {
    if (!(await overflowsToInfinity(new DeviceProcessor(this.heap))))
      throw new GpuError('its floats do not overflow to infinity');
  }
}
