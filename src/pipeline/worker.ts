/** The entry point of each worker thread. */
import { move, transferableSymbol, valueSymbol, workerData } from 'piscina';
import { borrow } from '../kernel/gpu/loan.js';
import type { BackendChoice } from './backends.js';
import { openBackend } from './engine.js';
import type { Task } from './pool.js';

const run = await openBackend(workerData as BackendChoice);

export default async function work({ job, gpu }: Task): Promise<unknown> {
  const outcome = await (gpu && 'port' in gpu
    ? run(job, borrow(gpu)).finally(() => gpu.port.close())
    : run(job, gpu));
  const buffers = Object.values(outcome.result)
    .filter((part) => ArrayBuffer.isView(part))
    .map(({ buffer }) => buffer);
  return move({ [transferableSymbol]: buffers, [valueSymbol]: outcome });
}
