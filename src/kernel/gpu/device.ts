/** A GPU as the renderer sees it. All that it is sent is plain data, which can cross processes. */

/** A program as gpu.js takes it. */
export interface DeviceKernel {
  readonly source: string;
  readonly parameters: readonly { readonly name: string; readonly type: 'Float' | 'Array' }[];
  /** How many numbers each thread gives, from 1 to 4. */
  readonly results: number;
  /** Operations in one turn of its loops. */
  readonly cost: number;
}

export interface Dispatch {
  readonly kernel: DeviceKernel;
  readonly values: Readonly<Record<string, number | Float32Array>>;
  readonly threads: number;
}

export interface Adapter {
  readonly name: string;
  /** False for a fallback adapter, which imitates a GPU on the CPU. */
  readonly hardware: boolean;
}

export interface Gpu {
  readonly adapter: Adapter;
  /** Each thread's results in turn. Rejects with a `GpuError`. */
  run(dispatch: Dispatch): Promise<Float32Array>;
}

export interface NoGpu {
  /** Why there is none. */
  readonly missing: string;
}

/** The device was lost, or could not run a kernel. */
export class GpuError extends Error {}

/** What a dispatch came to, as a message. */
export type Reply = { readonly results: Float32Array } | { readonly failure: string };

export function replyOf(results: Promise<Float32Array>): Promise<Reply> {
  return results.then(
    (results) => ({ results }),
    (error: unknown) => ({ failure: firstLine(error) }),
  );
}

export function resultsOf(reply: Reply): Float32Array {
  if ('failure' in reply) throw new GpuError(reply.failure);
  return reply.results;
}

export function firstLine(error: unknown): string {
  return (error instanceof Error ? error.message : String(error)).split('\n', 1)[0]!;
}
