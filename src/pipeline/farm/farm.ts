/**
 * A runner that shares jobs between its own threads and the workers. The coordinator has one, and so has a
 * worker that is being helped with a segment.
 */
import { setTimeout as sleep } from 'node:timers/promises';
import type { Job, JobKind, JobResult } from '../../engine/job.js';
import {
  causeOfLoss,
  GpuLost,
  GpuUnfit,
  type Arithmetic,
  type Runner,
  type TrialRecord,
  type Workload,
} from '../../engine/runner.js';
import { GpuError } from '../../kernel/backends/gpu/device.js';
import { UsageError } from '../../messages/mistakes.js';
import type { BackendChoice } from '../../runners/choice.js';
import type { ThreadPool } from '../threads/pool.js';
import { checkedResult, fitsRedis, remoteOf, sentForm, type FarmKind } from './checks.js';
import { addressOf, connect, reportOutages } from './connection.js';
import { Postings, type Ending, type Order } from './postings.js';
import { helpQueueOf, ignore, queueOf, type Report } from './protocol.js';
import { RedisState } from './redis-state.js';
import { agreeOnArithmetic, PATIENT_ROUNDS, Roster } from './roster.js';

interface FarmOptions {
  readonly backend: BackendChoice;
  /** How many of the coordinator's own threads iterate orbits. May be 0. */
  readonly threads: number;
  /**
   * Starts the coordinator's threads. If `threads` is 0, it is called only for a job that workers cannot
   * take.
   */
  readonly openPool: () => ThreadPool;
  readonly note: (message: string) => void;
  /** Called with the number of workers whenever that changes. */
  readonly onWorkers: (workers: number) => void;
  /**
   * Given by a worker: its coordinator's patience, in milliseconds. The farm then calls no roll of its own,
   * and leaves the pool open.
   */
  readonly guest?: { readonly patience: number };
}

/** What posts other jobs through a farm's connection, and must hear all that the farm does. */
export interface Follower {
  hear(report: Report): void;
  /** Called once in each round. */
  patrol(): Promise<void>;
  close(): void;
}

/** Each worker's thread has one job running and one queued. This bounds Redis's memory. */
const POSTED_PER_THREAD = 2;
const REMOTE_JOB_SCALE = 4;
export const MAX_FAILURES = 5;
export const PATIENCE_SECONDS = { usual: 15, least: 0.1, most: 3600 };
/** Data that a killed coordinator left in Redis expires after this multiple of `patienceMilliseconds`. */
const LIFETIME_FACTOR = 20;
const ROLL_CALL_MILLISECONDS = 500;

/** How long a worker may be silent before its jobs are given to others. */
function patienceMilliseconds(): number {
  const { usual, least, most } = PATIENCE_SECONDS;
  const seconds = Number(process.env.ORBITREEL_FARM_PATIENCE || usual);
  if (seconds >= least && seconds <= most) return Math.round(1000 * seconds);
  throw new UsageError(`ORBITREEL_FARM_PATIENCE must be from ${least} to ${most} seconds.`);
}

interface Task {
  readonly job: Job;
  readonly sent: Job<FarmKind>;
  readonly onSteps: ((steps: number) => void) | undefined;
  readonly resolve: (result: JobResult | Promise<JobResult>) => void;
  readonly reject: (error: Error) => void;
  failures: number;
}

export class Farm implements Runner {
  /** The back ends that have done any of the work. */
  readonly backends = new Set<string>();
  readonly roster: Roster;
  arithmetic: Arithmetic = 'cpu';
  follower: Follower | undefined;
  /** While workers have segments: how many of the other workers' threads this machine may use. */
  private helpers: number | undefined;
  private readonly postings: Postings;
  private readonly backlog: Task[] = [];
  private readonly closing = new AbortController();
  private pool: ThreadPool | undefined;
  private runningHere = 0;
  private agreed: Promise<void> | undefined;
  private isHeld = false;
  /** For how many patrol rounds a render on the GPU has had only workers without a GPU. */
  private roundsStranded = 0;

  static async open(url: string, options: FarmOptions): Promise<Farm> {
    const address = addressOf(url);
    const patience = options.guest?.patience ?? patienceMilliseconds();
    const redis = await connect(address);
    reportOutages(redis, address, options.note);
    const state = new RedisState(redis, address, LIFETIME_FACTOR * patience);
    const farm = new Farm(state, patience, options);
    try {
      await farm.meetWorkers();
    } catch (error) {
      await farm.close();
      throw error;
    }
    void farm.patrol(patience / PATIENT_ROUNDS);
    return farm;
  }

  private constructor(
    readonly state: RedisState,
    /** In milliseconds. */
    readonly patience: number,
    private readonly options: FarmOptions,
  ) {
    this.roster = new Roster(options.note, options.onWorkers);
    this.postings = new Postings(state, this.backends);
    if (options.threads > 0) this.pool = options.openPool();
  }

  /** Changes as workers come and go. */
  get threads(): number {
    return Math.max(1, this.options.threads + this.workersThreads);
  }

  get ownThreads(): number {
    return this.options.threads;
  }

  get remote(): boolean {
    return this.helpers !== 0;
  }

  get jobScale(): number {
    return this.remote ? REMOTE_JOB_SCALE : 1;
  }

  private get workersThreads(): number {
    return this.helpers ?? this.roster.threadsFor(this.arithmetic);
  }

  /** From now on, posts jobs for only this many threads, and only to workers that have no segment. */
  limitHelp(threads: number): void {
    this.helpers = threads;
    this.dispatch();
  }

  async usesGpu(work?: Workload, remember?: TrialRecord): Promise<boolean> {
    await (this.agreed ??= this.agree(work, remember));
    return this.arithmetic === 'gpu';
  }

  /** From now on, losing the GPUs ends the work with `GpuLost`, instead of falling back to the CPUs. */
  holdArithmetic(): void {
    this.isHeld = true;
  }

  abandonDevice(error: GpuError): void {
    const cause = causeOfLoss(error, this.options.backend === 'gpu');
    if (this.isHeld) throw new GpuLost(cause);
    if (this.arithmetic === 'cpu') return;
    this.options.note(`using the CPU from here on: ${cause}`);
    this.arithmetic = 'cpu';
    this.postings.recallAll();
    this.dispatch();
  }

  run<K extends JobKind>(job: Job<K>, onSteps?: (steps: number) => void): Promise<JobResult<K>>;
  async run(job: Job, onSteps?: (steps: number) => void): Promise<JobResult> {
    await this.usesGpu();
    if (this.closing.signal.aborted) throw new Error('the farm has been left');
    const sent = sentForm(job);
    if (!sent) return this.runHere(job, onSteps);
    if (!fitsRedis(sent)) {
      this.options.note('running some jobs here, since their data is too large for Redis');
      return this.runHere(job);
    }
    return new Promise((resolve, reject) => {
      this.backlog.push({ job, sent, onSteps, resolve, reject, failures: 0 });
      this.dispatch();
    });
  }

  /** Stops at once, and takes this render's data out of Redis. */
  async close(): Promise<void> {
    this.closing.abort();
    this.backlog.length = 0;
    this.postings.clear();
    this.follower?.close();
    await Promise.all([this.state.close(), !this.options.guest && this.pool?.close()]);
  }

  /** Waits for the running workers to answer, since their number decides how a picture is split into jobs. */
  private async meetWorkers(): Promise<void> {
    const heard = new Set<string>();
    this.options.onWorkers(0);
    await this.state.listen((report) => {
      if (this.closing.signal.aborted) return;
      heard.add(report.name);
      this.roster.hear(report);
      this.postings.hear(report);
      this.follower?.hear(report);
      this.dispatch();
    }, !this.options.guest);
    if (this.options.guest) return;
    const called = await this.state.callRoll();
    const deadline = performance.now() + ROLL_CALL_MILLISECONDS;
    while (heard.size < called && performance.now() < deadline) await sleep(2);
    if (this.options.threads + this.workersThreads === 0)
      this.options.note('waiting for workers. Start one with: render worker --farm URL');
  }

  private async agree(work?: Workload, remember?: TrialRecord): Promise<void> {
    const { backend, threads } = this.options;
    const here = threads > 0 ? this.pool : undefined;
    const machines = { backend, roster: this.roster, here };
    this.arithmetic = await agreeOnArithmetic(machines, work, remember);
    if (this.arithmetic === 'gpu') await here?.usesGpu(work, remember);
    else if (backend === 'auto' && this.roster.threadsFor('gpu') > 0)
      this.options.note(
        'using the CPU on every machine. With --backend gpu, only those with a GPU work',
      );
    this.noteIdleWorkers();
  }

  private noteIdleWorkers(): void {
    if (this.arithmetic === 'cpu') return;
    for (const name of this.roster.namesWithoutGpu)
      this.options.note(`worker ${name} gets no jobs: it uses no GPU, and this render does`);
  }

  /**
   * If only workers without a GPU are left, `auto` gives up on GPUs after the same wait as for a silent
   * worker.
   */
  private watchGpus(): void {
    const { backend, threads } = this.options;
    const isStranded = threads + this.workersThreads === 0 && this.roster.threadsFor('cpu') > 0;
    this.roundsStranded = isStranded ? this.roundsStranded + 1 : 0;
    if (this.roundsStranded <= PATIENT_ROUNDS) return;
    if (backend === 'gpu') this.options.note('waiting for a worker with a GPU');
    else this.giveUpGpus(new GpuUnfit('workers have all left'));
  }

  /** Moves the jobs that are not yet running here to the CPUs, or else fails them. */
  private giveUpGpus(error: GpuError): void {
    try {
      this.abandonDevice(error);
    } catch (ending) {
      this.postings.recallAll();
      for (const task of this.backlog.splice(0)) task.reject(ending as Error);
    }
  }

  private async patrol(milliseconds: number): Promise<void> {
    const { state, roster, postings } = this;
    const { signal } = this.closing;
    const round = async (): Promise<void> => {
      await sleep(milliseconds, undefined, { signal });
      roster.nextRound();
      await Promise.all([
        !this.options.guest && state.callRoll(),
        state.renew(),
        postings.patrol(roster),
        this.follower?.patrol(),
      ]);
    };
    while (!signal.aborted) {
      await round().catch(ignore);
      this.noteIdleWorkers();
      this.watchGpus();
      this.dispatch();
    }
  }

  private dispatch(): void {
    if (this.closing.signal.aborted) return;
    const { backlog, postings } = this;
    const isIdle = (): boolean => this.runningHere < this.options.threads;
    while (backlog.length > 0 && isIdle()) {
      const { job, onSteps, resolve } = backlog.shift()!;
      resolve(this.runHere(job, onSteps));
    }
    // A recalled job returns to the backlog, and `dispatch` then runs again to give it to an idle thread.
    if (isIdle()) postings.recall();
    while (backlog.length > 0 && postings.count < POSTED_PER_THREAD * this.workersThreads) {
      const task = backlog.shift()!;
      postings.add(this.orderFor(task.sent), (ending) => this.settle(task, ending));
    }
  }

  private orderFor(job: Job<FarmKind>): Order<JobResult> {
    const { input, isInput } = remoteOf(job);
    return {
      job,
      input,
      kind: job.kind,
      queue: (this.helpers === undefined ? queueOf : helpQueueOf)(this.arithmetic),
      // The inputs of other jobs go into shared memory.
      memory: isInput ? 'shared' : 'own',
      checked: (value) => checkedResult(job, value),
    };
  }

  private settle(task: Task, ending: Ending<JobResult>): void {
    if ('result' in ending) task.resolve(ending.result);
    else if ('failure' in ending && ++task.failures >= MAX_FAILURES) {
      const failed = `a job failed ${MAX_FAILURES} times on the farm: ${ending.failure}`;
      if (this.options.threads > 0) {
        this.options.note(`${failed}; running it here`);
        task.resolve(this.runHere(task.job, task.onSteps));
      } else if (this.arithmetic === 'gpu' && this.options.backend === 'auto') {
        task.resolve(this.runWithoutGpus(task, new GpuError(failed)));
      } else task.reject(new Error(failed));
    } else this.backlog.unshift(task);
    this.dispatch();
  }

  private async runWithoutGpus(
    { job, onSteps }: { job: Job; onSteps: Task['onSteps'] },
    error: GpuError,
  ): Promise<JobResult> {
    this.abandonDevice(error);
    return this.run(job, onSteps);
  }

  private async runHere(job: Job, onSteps?: (steps: number) => void): Promise<JobResult> {
    let lost: GpuError;
    this.runningHere++;
    try {
      this.pool ??= this.options.openPool();
      const { result, backends } = await this.pool.runIn(this.arithmetic, job, onSteps);
      for (const backend of backends) this.backends.add(backend);
      return result;
    } catch (error) {
      if (!(error instanceof GpuError)) throw error;
      lost = error;
    } finally {
      this.runningHere--;
      this.dispatch();
    }
    return this.runWithoutGpus({ job, onSteps }, lost);
  }
}
