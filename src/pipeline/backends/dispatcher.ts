/** Decides, job by job, between the CPU and a GPU, as --backend asks. */
import {
  GpuError,
  GpuFull,
  type GpuProcess,
  type NoGpu,
} from '../../kernel/backends/gpu/device.js';
import {
  followsOrbits,
  isOnDevice,
  type Job,
  type JobResult,
  type Kind,
  type OrbitJob,
} from '../jobs/job.js';
import type { Remember, Runner, Workload } from '../jobs/runner.js';
import { GPU_CURE, type BackendChoice } from './choice.js';
import type { GpuRunner } from './gpu-runner.js';
import type { Outcome } from './open-backend.js';

type OnSteps = (steps: number) => void;

export abstract class Dispatcher implements Runner {
  /** Those that have done any of the work. */
  readonly backends = new Set<string>();
  device: GpuRunner | undefined;
  private verdict: Promise<NoGpu | undefined> | undefined;
  private lost: GpuError | undefined;

  constructor(
    readonly threads: number,
    private readonly backend: BackendChoice,
    private readonly note: (message: string) => void,
    protected readonly search: Promise<GpuProcess | undefined>,
  ) {}

  async usesGpu(work?: Workload, remember?: Remember): Promise<boolean> {
    await this.chosen(work, remember);
    return this.device !== undefined;
  }

  async run<K extends Kind>(job: Job<K>, onSteps?: OnSteps): Promise<JobResult<K>>;
  async run(job: Job, onSteps?: OnSteps): Promise<JobResult> {
    if (isOnDevice(job)) return this.onDevice(job);
    if (this.backend === 'gpu' || followsOrbits(job)) await this.insist();
    // A job on the threads' heap must stay with them.
    const result = followsOrbits(job) && !('heap' in job) && (await this.tryDevice(job));
    if (result) return result;
    const outcome = await this.onCpu(job, onSteps);
    for (const backend of outcome.backends) this.backends.add(backend);
    outcome.notes.forEach(this.note);
    return outcome.result;
  }

  abandonDevice(error: GpuError): void {
    const isFull = error instanceof GpuFull;
    const failure = `the GPU ${isFull ? 'has too little room' : 'failed'} (${error.message})`;
    if (this.backend === 'gpu' && !isFull)
      throw new Error(`${failure}. --backend auto carries on with the CPU.`);
    if (this.lost) return;
    [this.device, this.lost] = [undefined, error];
    this.note(`using the CPU from here on: ${failure}`);
    void this.search.then((host) => host?.close());
  }

  protected abstract onCpu(job: Job, onSteps?: OnSteps): Promise<Outcome>;

  private async insist(): Promise<void> {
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
  private chosen(work?: Workload, remember?: Remember): Promise<NoGpu | undefined> {
    return (this.verdict ??= this.search.then(async (host) => {
      const gpu = await host?.found;
      if (!gpu || 'missing' in gpu) return gpu;
      const { name, hardware } = gpu.adapter;
      const { GpuRunner } = await import('./gpu-runner.js');
      const device = new GpuRunner(gpu, () => this.backends.add('gpu'));
      let loser: NoGpu | undefined;
      if (this.backend === 'auto' && !hardware) {
        loser = { missing: `${name} only imitates a GPU, and is slower` };
      } else if (this.backend === 'auto') {
        const { threads, note } = this;
        const run = async <K extends Kind>(job: Job<K>): Promise<JobResult<K>> =>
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
