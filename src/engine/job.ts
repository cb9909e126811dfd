/** Jobs: units of work that any thread, GPU or machine can run. */
import type { Composite } from '../image/composite.js';
import type { FrameBuffer } from '../image/frame-buffer.js';
import type { Processor } from '../kernel/backends/processor.js';
import type { MachineMaker } from '../kernel/big/machine.js';
import type { Shrinking, Shrunk } from '../image/shrink.js';

/**
 * What each kind of job takes and gives. A module that has jobs of its own adds them to this interface, so
 * that the engine need not know them.
 */
export interface Jobs {
  composite: [Composite, FrameBuffer];
  shrink: [Shrinking, Shrunk];
}

export type JobKind = keyof Jobs;
/** Plain data that alone determines the bytes of its result. */
export type Job<K extends JobKind = JobKind> = { [P in K]: { readonly kind: P } & Jobs[P][0] }[K];
export type JobResult<K extends JobKind = JobKind> = Jobs[K][1];

/** Hears how many steps a long job has done. */
export type OnSteps = (steps: number) => void;

/** What a job runs on. */
export interface Hardware<P extends Processor = Processor> {
  readonly processor: P;
  /** Provides the arithmetic of big numbers. */
  readonly machine: () => MachineMaker;
  readonly onSteps?: OnSteps;
}

/** The functions that do some kinds of job. Each runs in a scope of the processor's arena. */
export type Handlers<Kinds extends JobKind, P extends Processor = Processor> = {
  readonly [K in Kinds]: (job: Job<K>, on: Hardware<P>) => JobResult<K> | Promise<JobResult<K>>;
};
