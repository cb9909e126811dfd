/** A GPU as the renderer sees it. All that it is sent is plain data, which can cross processes. */

/** A printed program. It takes `MAX_VALUES` words: `COMMON_VALUES`, then its parameters. */
export type DeviceKernel =
  | { readonly language: 'wgsl'; readonly source: string }
  | {
      readonly language: 'gpu.js';
      /** It takes the device's memory, and then the values. */
      readonly source: string;
      readonly types: readonly ('Integer' | 'Float')[];
      /** WGSL that puts its results in their places. */
      readonly placing: string;
    };

export const WORD_BYTES = 4;
export const MAX_VALUES = 64;

/**
 * A dispatch's threads and its `fence`, then infinity, which WGSL cannot write. A driver may kill some
 * work and report no error, as Metal does. So the last thing that each part of it writes is its fence.
 */
export const COMMON_VALUES = ['threads', 'fence', 'infinity'] as const;

/** The word of memory that is set if a fence is missing. */
export const FAULT_ADDRESS = 0;

/** `at` is a place in the batch's words. Addresses and lengths are in bytes; a write's are whole words. */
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
    };

/** Commands that run in order, after those of earlier batches, on a memory that lasts. */
export interface Batch {
  /** Those that no earlier batch had, by number. */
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

export interface Gpu {
  readonly adapter: Adapter;
  /** Fills an array for each of the batch's reads. Its words may change once this returns. Several may be under way. Rejects with a `GpuError`. */
  run(batch: Batch, into: readonly Uint8Array[]): Promise<void>;
}

/** The same in its own process. What `use` is given lasts only until that returns. */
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

/** A search that is over, and has nothing to close. */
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
  /** See node/gpu/wire.ts. */
  readonly commands: Uint32Array;
  /** Where its reads go. See node/gpu/exchange.ts. */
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
