/** A GPU as the renderer sees it. Everything sent to it is plain data, which can cross processes. */

/** A printed program. It takes `MAX_VALUES` words: `COMMON_VALUES`, then its parameters. */
export type DeviceKernel =
  | { readonly language: 'wgsl'; readonly source: string; readonly hasAtomics: boolean }
  | {
      readonly language: 'gpu.js';
      /** A function of the device's memory, followed by the values. */
      readonly source: string;
      readonly types: readonly ('Integer' | 'Float')[];
      /** WGSL that moves the function's results to their addresses. */
      readonly placing: string;
    };

export const WORD_BYTES = 4;
export const MAX_VALUES = 64;

/**
 * The values that every kernel takes: the dispatch's thread count, its `fence`, and infinity, for which WGSL
 * has no literal. A driver may kill some work and report no error, as Metal does. So each part of a dispatch
 * writes the fence last, to show that it finished.
 */
export const COMMON_VALUES = ['threads', 'fence', 'infinity'] as const;

/** The word of memory that is set if a fence is missing. */
export const FAULT_ADDRESS = 0;

/** WebGPU binds a part of a buffer only at multiples of this. */
export const BINDING_BYTES = 256;

/** The part of the memory that a dispatch adds to atomically. Its ends are multiples of `BINDING_BYTES`. */
export interface ByteRange {
  readonly from: number;
  readonly to: number;
}

/** `at` is an index into the batch's words. Addresses and lengths are in bytes, and word-aligned in a write. */
export type Command =
  | {
      readonly kind: 'write';
      readonly at: number;
      readonly address: number;
      readonly bytes: number;
    }
  | { readonly kind: 'read'; readonly address: number; readonly bytes: number }
  | {
      readonly kind: 'dispatch';
      readonly kernel: number;
      readonly at: number;
      readonly threads: number;
      readonly atomics: ByteRange | undefined;
    }
  /** Hands the commands so far to the driver, which times each submission as a whole. */
  | { readonly kind: 'submit' };

/** Commands that run in order, after those of earlier batches. The memory persists between batches. */
export interface Batch {
  /** The kernels that no earlier batch has sent, by number. */
  readonly kernels: ReadonlyMap<number, DeviceKernel>;
  /** The least size of the memory. */
  readonly bytes: number;
  readonly words: Uint32Array;
  readonly commands: readonly Command[];
}

export interface Adapter {
  readonly name: string;
  readonly driver?: string;
  /** False for a fallback adapter, which imitates a GPU on the CPU. */
  readonly hardware: boolean;
  /** The largest buffer that a kernel can use. */
  readonly bufferBytes: number;
}

export function describeAdapter({ info, limits }: GPUAdapter): Adapter {
  // Dawn's `device` is the card's name, in lower case with hyphens. `description` is the driver's.
  const { vendor, device, description: driver, isFallbackAdapter } = info;
  return {
    name: device.replace(/-$/, '') || vendor || 'a GPU with no name',
    driver,
    hardware: !isFallbackAdapter,
    bufferBytes: Math.min(limits.maxBufferSize, limits.maxStorageBufferBindingSize),
  };
}

export interface Gpu {
  readonly adapter: Adapter;
  /**
   * Fills an array for each of the batch's reads. The caller may change the batch's words once this returns.
   * Several batches may be under way at once. Rejects with a `GpuError`.
   */
  run(batch: Batch, into: readonly Uint8Array[]): Promise<void>;
}

/** A GPU as its own process sees it. The arrays given to `use` are valid only until `use` returns. */
export interface OwnGpu {
  readonly adapter: Adapter;
  run(batch: Batch, use: (reads: Uint8Array[]) => void): Promise<void>;
}

export interface NoGpu {
  /** Why no GPU is available. */
  readonly missing: string;
}

export interface GpuProcess {
  readonly found: Promise<Gpu | NoGpu>;
  /** Ends the process at once, even within a dispatch. */
  close(): Promise<void>;
}

/** A `GpuProcess` whose search for a GPU is already over, and which has nothing to close. */
export const alreadyFound = (found: Gpu | NoGpu): GpuProcess => ({
  found: Promise.resolve(found),
  close: () => Promise.resolve(),
});

/** The device was lost, or could not run a kernel. */
export class GpuError extends Error {}

/** The work is too large for the device's memory, or for its limits. */
export class GpuFull extends GpuError {}

/** The messages to a GPU's process, and its answer to each. */
export interface Request {
  readonly batch: Omit<Batch, 'commands'>;
  /** See node/gpu/exchange.ts. */
  readonly commands: Uint32Array;
  /** The position at which the batch's reads are written. See node/gpu/exchange.ts. */
  readonly position: number;
}

export interface Failure {
  readonly failure: string;
  readonly isFull?: boolean | undefined;
}

export type Reply = { readonly isDone: true } | Failure;

export function firstLine(error: unknown): string {
  return (error instanceof Error ? error.message : String(error)).split('\n', 1)[0]!;
}

/**
 * Drivers kill a submission after about 2 s. These constants limit a dispatch's operations in total, and in any
 * one thread, where they run one after another.
 */
export const DISPATCH_OPERATIONS = 2 ** 34;
const THREAD_OPERATIONS = 2 ** 25;

/** Counts and indices are floats, which are exact up to this. */
export const LARGEST_WHOLE = 2 ** 24;

/** The operations that each of a dispatch's threads may run, by the nearer of the two limits. */
const allowedOperations = (threads: number): number =>
  Math.min(THREAD_OPERATIONS, DISPATCH_OPERATIONS / threads);

/** How many rounds of `cost` operations each of a dispatch's threads may run. */
export const affordableRounds = (cost: number, threads: number): number =>
  Math.max(1, Math.floor(allowedOperations(threads) / cost));

/** A dispatch's effort: the share that it uses of what is allowed, if each thread runs these `operations`. */
export const effortOf = (operations: number, threads: number): number =>
  operations / allowedOperations(threads);

/** The most effort in one submission. That is a full dispatch, with room for the small ones around it. */
export const SUBMISSION_EFFORT = 2;
