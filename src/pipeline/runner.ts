import type { Job, JobResult, Kind, Needs } from './job.js';
import type { Saver } from './saved/saver.js';

/** Whatever runs jobs. */
export interface Runner {
  /** How many it runs at once. More wait their turn, in order. */
  readonly threads: number;
  /** How many times larger than a thread's its jobs should be, since each costs more to hand over. */
  readonly grain?: number;
  /** Whether it gives orbits to a GPU. */
  usesGpu?(): Promise<boolean>;
  run<K extends Kind>(job: Job<K>, onSteps?: (steps: number) => void): Promise<JobResult<K>>;
}

/** How one picture is to be rendered. */
export interface Order {
  readonly runner: Runner;
  readonly needs: Needs;
  /** Into at least how many jobs to cut it, so that no thread is idle. */
  readonly pieces: number;
  /** Keeps its work for a later render, and has that of earlier ones. */
  readonly saver?: Saver;
  /** Told of each further share of the picture that is done. */
  advance(share: number, detail?: string): void;
  note(message: string): void;
}
