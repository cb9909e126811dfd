import type { NoGpu } from '../../kernel/backends/gpu/device.js';
import type { Reference } from '../../render/deep/reference.js';
import type { ReferenceRequest } from '../../render/deep/exact-orbit.js';
import type { Frame } from '../../timeline/frame.js';
import type { Job, JobResult, Kind } from './job.js';
import type { Needs } from './rows.js';
import type { Saver } from '../saved/saver.js';

/** A reference that has been computed, or is being. */
export interface LatestReference {
  known?: { readonly request: ReferenceRequest; readonly reference: Promise<Reference> };
}

/** The frames that are to be rendered. */
export interface Workload {
  readonly count: number;
  frame(index: number): Frame;
}

/** The seconds that each took over the same jobs. */
export interface Timing {
  readonly cpu: number;
  readonly gpu: number;
}

/** Gives the timing that it has kept for `causes`, or else calls `time`. */
export type Remember = (
  causes: unknown,
  time: () => Promise<Timing | NoGpu>,
) => Promise<Timing | NoGpu>;

/** Whatever runs jobs. */
export interface Runner {
  /** How many it runs at once. More wait their turn, in order. */
  readonly threads: number;
  /** Jobs should be this many times the usual size, where handing one over is costly. */
  readonly grain?: number;
  /** Whether other machines take some of its jobs. They have no share in this one's memory. */
  readonly remote?: boolean;
  /** Whether it gives orbits to a GPU. The first call decides, if need be by a trial on `work`. */
  usesGpu?(work?: Workload, remember?: Remember): Promise<boolean>;
  run<K extends Kind>(job: Job<K>, onSteps?: (steps: number) => void): Promise<JobResult<K>>;
}

/** How one picture is to be rendered. */
export interface Order {
  readonly runner: Runner;
  readonly needs: Needs;
  /** Into at least how many jobs to cut it, so that no thread is idle. */
  readonly pieces: number;
  /** The latest reference, which may serve again. */
  readonly references?: LatestReference;
  /** Keeps its work for a later render, and has that of earlier ones. */
  readonly saver?: Saver;
  /** Told of each further share of the picture that is done. */
  advance(share: number, detail?: string): void;
  note(message: string): void;
}

/** The back ends that did some work, as summaries and approved frames name them: `gpu+native`. */
export const backendLabel = (names: Iterable<string>): string =>
  [...new Set(names)].sort().join('+');
