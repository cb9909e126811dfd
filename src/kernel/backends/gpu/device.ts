/** A GPU as the renderer sees it. All that it is sent is plain data, which can cross processes. */

/** A printed program: JavaScript for gpu.js, or WGSL if it adds to sums. */
export interface DeviceKernel {
  readonly source: string;
  readonly parameters: readonly { readonly name: string; readonly type: 'Float' | 'Array' }[];
  /** How many numbers each thread gives, up to 4. A printed kernel's last marks completion: see seal.ts. */
  readonly results: number;
  /** Operations in one iteration of its loops. */
  readonly cost: number;
}

export interface Dispatch {
  readonly kernel: DeviceKernel;
  readonly values: Readonly<Record<string, number | Float32Array>>;
  readonly threads: number;
}

/** Sums are 64-bit counters that stay on the device, under a name, from `open` until `close`. */
export type SumsRequest = { readonly sums: string } & (
  | { readonly action: 'open'; readonly length: number }
  | ({ readonly action: 'add' } & Dispatch)
  | { readonly action: 'read' | 'close' }
);
export const SUM_BYTES = 8;

export type Request = Dispatch | SumsRequest;
export type Results = Float32Array | Float64Array;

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
  /** Each thread's results in turn, or the sums that were read. Rejects with a `GpuError`. */
  run(request: Request): Promise<Results>;
}

export interface NoGpu {
  /** Why no GPU is available. */
  readonly missing: string;
}

/** The device was lost, or could not run a kernel. */
export class GpuError extends Error {}

/** A request's result or error, as a message between processes or threads. */
export type Reply = { readonly results: Results } | { readonly failure: string };

export function replyOf(results: Promise<Results>): Promise<Reply> {
  return results.then(
    (results) => ({ results }),
    (error: unknown) => ({ failure: firstLine(error) }),
  );
}

export function resultsOf(reply: Reply): Results {
  if ('failure' in reply) throw new GpuError(reply.failure);
  return reply.results;
}

export function firstLine(error: unknown): string {
  return (error instanceof Error ? error.message : String(error)).split('\n', 1)[0]!;
}
