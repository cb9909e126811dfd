/** The entry point of each worker thread. */
import { move, transferableSymbol, valueSymbol, workerData } from 'piscina';
import type { BackendChoice } from './backends.js';
import { openBackend } from './engine.js';
import type { Job } from './job.js';

const run = await openBackend(workerData as BackendChoice);

export default async function work(job: Job): Promise<unknown> {
  const outcome = await run(job);
  const buffers = Object.values(outcome.result).map(({ buffer }: ArrayBufferView) => buffer);
  return move({ [transferableSymbol]: buffers, [valueSymbol]: outcome } as Parameters<
    typeof move
  >[0]);
}
