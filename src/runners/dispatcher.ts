/** Decides, job by job, between the CPU and a GPU, as --backend asks. */
import type { Job, JobKind, JobResult, OnSteps } from '../engine/job.js';
import {
  causeOfLoss,
  GpuLost,
  GpuUnfit,
  type Arithmetic,
  type Runner,
  type TrialRecord,
  type Workload,
} from '../engine/runner.js';
import { GpuError, type GpuProcess, type NoGpu } from '../kernel/backends/gpu/device.js';
import {
  followsOrbits,
  GPU_CURE,
  isOnDevice,
  type BackendChoice,
  type OrbitJob,
} from './choice.js';
import type { GpuRunner } from './gpu-runner.js';

export interface Outcome {
  readonly result: JobResult;
  /** The back ends that computed the job's orbits. */
  readonly backends: readonly string[];
  /** What the user should be told. Each is shown once, however many jobs give it. */
  readonly notes: readonly string[];
}

export abstract class Dispatcher implements Runner {
  /** The back ends that have done any of the work. */
  readonly backends = new Set<string>();
  device: GpuRunner | undefined;
  private verdict: Promise<NoGpu | undefined> | undefined;
  private lost: GpuError | undefined;
  private isHeld = false;

  constructor(
    readonly threads: number,
    private readonly backend: BackendChoice,
    private readonly note: (message: string) => void,
    protected readonly search: Promise<GpuProcess | undefined>,
  ) {}

  async usesGpu(work?: Workload, remember?: TrialRecord): Promise<boolean> {
    await this.chosen(work, remember);
    return this.device !== undefined;
  }

  /** From now on, losing the GPU ends the work with `GpuLost`, instead of falling back to the CPU. */
  holdArithmetic(): void {
    this.isHeld = true;
  }

  async run<K extends JobKind>(job: Job<K>, onSteps?: OnSteps): Promise<JobResult<K>>;
  async run(job: Job, onSteps?: OnSteps): Promise<JobResult> {
    if ((this.device ?? this.lost) && isOnDevice(job)) return this.onDevice(job);
    if (this.backend === 'gpu' || followsOrbits(job)) await this.requireGpuIfAsked();
    if (this.lost && this.isHeld) this.abandonDevice(this.lost);
    // A job whose data is on the threads' heap must run on those threads.
    const result = followsOrbits(job) && !('heap' in job) && (await this.tryDevice(job));
    if (result) return result;
    return (await this.onCpuNoted(job, onSteps)).result;
  }

  /**
   * Runs a job for a farm, whose machines must agree. Throws a `GpuError` rather than change the arithmetic.
   */
  async runIn(arithmetic: Arithmetic, job: Job, onSteps?: OnSteps): Promise<Outcome> {
    if (arithmetic === 'cpu' || !followsOrbits(job)) return this.onCpuNoted(job, onSteps);
    await this.requireGpuIfAsked();
    const { device } = this;
    if (!device) throw this.lost ?? new GpuUnfit('is missing on this machine');
    const refusal = device.refusal(job);
    if (refusal) {
      // All machines leave the same frames to the CPU. A lack of memory is particular to this GPU, so it is
      // an error.
      if (device.lacksRoomFor(job)) throw new GpuUnfit(`cannot take frames that ${refusal}`);
      this.note(`using the CPU for frames that ${refusal}`);
      return this.onCpuNoted(job, onSteps);
    }
    try {
      return { result: await this.onDevice(job), backends: ['gpu'], notes: [] };
    } catch (error) {
      if (error instanceof GpuError) this.closeDevice(error);
      throw error;
    }
  }

  abandonDevice(error: GpuError): void {
    const cause = causeOfLoss(error, this.backend === 'gpu');
    if (!this.lost && !this.isHeld) this.note(`using the CPU from here on: ${cause}`);
    this.closeDevice(error);
    if (this.isHeld) throw new GpuLost(cause);
  }

  protected abstract onCpu(job: Job, onSteps?: OnSteps): Promise<Outcome>;

  private closeDevice(error: GpuError): void {
    if (this.lost) return;
    this.device = undefined;
    this.lost = error;
    void this.search.then((host) => host?.close());
  }

  private async onCpuNoted(job: Job, onSteps?: OnSteps): Promise<Outcome> {
    const outcome = await this.onCpu(job, onSteps);
    for (const backend of outcome.backends) this.backends.add(backend);
    outcome.notes.forEach(this.note);
    return outcome;
  }

  private async requireGpuIfAsked(): Promise<void> {
    const { missing } = (await this.chosen()) ?? {};
    if (missing === undefined) return;
    if (this.backend === 'gpu')
      throw new Error(`cannot use --backend gpu: ${missing}. ${GPU_CURE}`);
    this.note(`using the CPU: ${missing}`);
  }

  private async onDevice(job: Job): Promise<JobResult> {
    if (this.lost) throw this.lost;
    const result = await this.device!.run(job);
    if (followsOrbits(job)) this.backends.add('gpu');
    return result;
  }

  private async tryDevice(job: OrbitJob): Promise<JobResult | undefined> {
    const refusal = this.device?.refusal(job);
    if (refusal) this.note(`using the CPU for frames that ${refusal}`);
    if (refusal || !this.device) return undefined;
    return this.onDevice(job).catch((error: unknown) => {
      if (!(error instanceof GpuError)) throw error;
      this.abandonDevice(error);
      return undefined;
    });
  }

  /** One choice serves all jobs, since a change of back end could show as a seam or a flicker. */
  private chosen(work?: Workload, remember?: TrialRecord): Promise<NoGpu | undefined> {
    return (this.verdict ??= this.search.then(async (host) => {
      const gpu = await host?.found;
      if (!gpu || 'missing' in gpu) return gpu;
      const { name, hardware } = gpu.adapter;
      const { GpuRunner } = await import('./gpu-runner.js');
      const device = new GpuRunner(gpu);
      let loser: NoGpu | undefined;
      if (this.backend === 'auto' && !hardware) {
        loser = { missing: `${name} only imitates a GPU, and is slower` };
      } else if (this.backend === 'auto') {
        const { threads, note } = this;
        const run = async <K extends JobKind>(job: Job<K>): Promise<JobResult<K>> =>
          (await this.onCpu(job as Job)).result;
        const { losesTrial } = await import('./trial.js');
        loser = await losesTrial({ device, cpu: { threads, run }, note }, work, remember);
      }
      if (loser) await host?.close();
      else this.device = device;
      return loser;
    }));
  }
}
