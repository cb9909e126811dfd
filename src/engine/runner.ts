/** What runs jobs: threads, a GPU or a farm. */
import { GpuError, GpuFull, type NoGpu } from '../kernel/backends/gpu/device.js';
import type { Heap } from '../kernel/backends/heap.js';
import type { Size } from '../numeric/size.js';
import type { Frame, Picture } from '../picture/picture.js';
import type { Job, JobKind, JobResult, OnSteps } from './job.js';

/** The frames that are to be rendered. */
export interface Workload {
  readonly count: number;
  frame(index: number): Frame;
}

/** Returns the outcome of a trial that was saved under `keyParts`, or else calls `find`. */
export type TrialRecord = <T extends object>(
  keyParts: unknown,
  find: () => Promise<T | NoGpu>,
) => Promise<T | NoGpu>;

/** A GPU on which arrays can stay from job to job. A job runs there if any of its arrays lies there. */
export interface Device {
  readonly heap: Heap;
  /** Its jobs should be this many times the usual size. */
  readonly jobScale: number;
  takes(picture: Picture, size: Size): boolean;
  /** Floats that last until they are discarded. */
  array(length: number): Float32Array;
}

/** What the work must be cut to suit. */
export interface Machines {
  /** How many jobs run at once. Further jobs are queued in order. */
  readonly threads: number;
  /** Jobs should be this many times the usual size, where handing one over is costly. */
  readonly jobScale?: number;
  /** Whether other machines run some of the jobs. Those machines cannot use this one's shared memory. */
  readonly remote?: boolean;
  /** How many of the `threads` are this machine's, if not all. */
  readonly ownThreads?: number;
  /** The GPU in use, if it belongs to this process. */
  readonly device?: Device | undefined;
  /** Whether orbits are iterated on a GPU. The first call decides, if necessary by a trial on `work`. */
  usesGpu?(work?: Workload): Promise<boolean>;
}

export interface Runner extends Machines {
  /** Rejects with a `GpuError` if the job needed arrays on a GPU that has been lost. */
  run<K extends JobKind>(job: Job<K>, onSteps?: OnSteps): Promise<JobResult<K>>;
  /** Continues on the CPU alone. Throws if the user asked for a GPU, or the render must keep its arithmetic. */
  abandonDevice?(error: GpuError): void;
}

/** The machines' device, if it takes the picture. */
export const deviceFor = (
  { device }: Machines,
  picture: Picture,
  size: Size,
): Device | undefined => (device?.takes(picture, size) ? device : undefined);

/** The back ends that did some work, as summaries and approved frames name them: `gpu+native`. */
export const backendLabel = (names: Iterable<string>): string =>
  [...new Set(names)].sort().join('+');

/** A GPU rounds orbits differently from the CPU, so a render keeps to one of the two. */
export const ARITHMETICS = ['cpu', 'gpu'] as const;

export type Arithmetic = (typeof ARITHMETICS)[number];

/** The GPU works, but cannot do all of a render. The message completes a sentence that starts "the GPU". */
export class GpuUnfit extends GpuError {}

/** Ends a render that cannot keep to the GPU, so that it can start again on the CPU. */
export class GpuLost extends Error {}

/** Why the CPU must take over. Throws instead if the user required a GPU, and the GPU has failed. */
export function causeOfLoss(error: GpuError, isRequired: boolean): string {
  if (error instanceof GpuUnfit) return `the GPU ${error.message}`;
  if (error instanceof GpuFull) return `the GPU has too little room (${error.message})`;
  const failure = `the GPU failed (${error.message})`;
  if (isRequired) throw new Error(`${failure}. --backend auto carries on with the CPU.`);
  return failure;
}
