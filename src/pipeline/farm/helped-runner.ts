/** Runs the jobs of a worker's segment on its own threads, and on those of idle workers once it is granted any. */
import { Gate } from '../../engine/concurrency.js';
import type { Job, JobKind, JobResult, OnSteps } from '../../engine/job.js';
import type { Runner } from '../../engine/runner.js';
import type { ThreadPool } from '../threads/pool.js';
import { Farm } from './farm.js';
import { ignore } from './protocol.js';
import type { Clip } from './segment-job.js';

export class HelpedRunner implements Runner {
  /** Rises with any progress. */
  steps = 0;
  private readonly ownBackends = new Set<string>();
  /** Further jobs wait here and not in the pool, so that they can still go to helpers, or be dropped. */
  private readonly gate = new Gate(({ count }) => count < 2 * this.threads);
  private opening: Promise<void> | undefined;
  /** Set once there has been help. Until then the worker need not hear the reports of all the others. */
  private farm: Farm | undefined;
  private helpers = 0;
  private isClosed = false;

  constructor(
    private readonly url: string,
    private readonly pool: ThreadPool,
    private readonly clip: Pick<Clip, 'arithmetic' | 'patience'>,
  ) {}

  get threads(): number {
    return (this.farm ?? this.pool).threads;
  }

  get ownThreads(): number {
    return this.pool.threads;
  }

  get remote(): boolean {
    return this.farm?.remote ?? false;
  }

  get jobScale(): number {
    return this.farm?.jobScale ?? 1;
  }

  get backends(): string[] {
    return [...new Set([...this.ownBackends, ...(this.farm?.backends ?? [])])];
  }

  usesGpu(): Promise<boolean> {
    return Promise.resolve(this.clip.arithmetic === 'gpu');
  }

  run<K extends JobKind>(job: Job<K>, onSteps?: OnSteps): Promise<JobResult<K>>;
  run(job: Job, onSteps?: OnSteps): Promise<JobResult> {
    const counted: OnSteps | undefined =
      onSteps &&
      ((steps) => {
        this.steps++;
        onSteps(steps);
      });
    return this.gate.run(() => this.runNow(job, counted)).finally(() => this.steps++);
  }

  grant(helpers: number): void {
    this.helpers = helpers;
    this.farm?.limitHelp(helpers);
    if (helpers === 0 || this.isClosed) return;
    // If Redis cannot be reached, the next grant tries again.
    this.opening ??= this.openFarm().catch(() => (this.opening = undefined));
  }

  async close(): Promise<void> {
    this.isClosed = true;
    await this.opening;
    await this.farm?.close();
  }

  private async runNow(job: Job, onSteps?: OnSteps): Promise<JobResult> {
    if (this.isClosed) throw new Error('the segment has been withdrawn');
    if (this.farm) return this.farm.run(job, onSteps);
    const { result, backends } = await this.pool.runIn(this.clip.arithmetic, job, onSteps);
    for (const backend of backends) this.ownBackends.add(backend);
    return result;
  }

  private async openFarm(): Promise<void> {
    const { pool, clip } = this;
    const farm = await Farm.open(this.url, {
      backend: clip.arithmetic,
      threads: pool.threads,
      openPool: () => pool,
      note: ignore,
      onWorkers: ignore,
      guest: clip,
    });
    farm.holdArithmetic();
    farm.limitHelp(this.helpers);
    this.farm = farm;
  }
}
