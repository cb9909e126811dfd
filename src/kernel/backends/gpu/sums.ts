/** Opens and frees histograms on a GPU, and shares its memory among the jobs that want one. */
import { randomUUID } from 'node:crypto';
import { SUM_BYTES, type Dispatch, type Gpu, type Results } from './device.js';
import { runSealed } from './seal.js';

/** WebGPU does not tell how much memory a device has. Any can be expected to spare this much. */
export const SHARED_BYTES = 2 ** 29;

export interface Sums {
  /** Runs a kernel from `printWgsl`, and gives each thread's result. */
  add(dispatch: Dispatch): Promise<Results>;
  read(): Promise<Float64Array>;
}

/** Never fails: a device that has failed holds nothing. */
export async function closeSums(gpu: Gpu, sums: string): Promise<void> {
  await gpu.run({ sums, action: 'close' }).catch(() => undefined);
}

/** Runs `work` with `length` sums that start at 0, and frees them however it ends. */
export async function withSums<T>(
  gpu: Gpu,
  length: number,
  work: (sums: Sums) => Promise<T>,
): Promise<T> {
  const sums = randomUUID();
  try {
    await gpu.run({ sums, action: 'open', length });
    return await work({
      add: (dispatch) =>
        runSealed((sealed) => gpu.run({ sums, action: 'add', ...sealed }), dispatch),
      // What crossed from another process may be a view of a larger message.
      read: async () => new Float64Array(await gpu.run({ sums, action: 'read' })),
    });
  } finally {
    await closeSums(gpu, sums);
  }
}

/** Makes sums wait to open until they fit in `SHARED_BYTES` beside the others, or are alone. */
export function rationed(run: Gpu['run']): Gpu['run'] {
  const held = new Map<string, number>();
  const waiting: (() => void)[] = [];
  const fits = (bytes: number): boolean =>
    held.size === 0 || [...held.values()].reduce((a, b) => a + b, bytes) <= SHARED_BYTES;

  return async (request) => {
    if ('sums' in request && request.action === 'open') {
      const bytes = request.length * SUM_BYTES;
      while (!fits(bytes)) await new Promise<void>((wake) => waiting.push(wake));
      held.set(request.sums, bytes);
    } else if ('sums' in request && request.action === 'close') {
      held.delete(request.sums);
      // They resume after this request is sent, and the device takes requests in order.
      for (const wake of waiting.splice(0)) wake();
    }
    return run(request);
  };
}
