/** The entry point of each worker thread. */
import { move, transferableSymbol, valueSymbol, workerData } from 'piscina';
import type { Job } from '../../engine/job.js';
import { arraysIn } from '../../engine/samples.js';
import { heed } from '../../kernel/backends/native/stop.js';
import { openBackend } from '../backends/open-backend.js';
import type { Task, WorkerData } from './pool.js';

const REPORT_MILLISECONDS = 100;

let progress: Task['progress'];
let reported = 0;
function onSteps(steps: number): void {
  if (performance.now() - reported < REPORT_MILLISECONDS) return;
  reported = performance.now();
  progress?.postMessage(steps);
}

const { backend, stop } = workerData as WorkerData;
heed(stop);
const opened = openBackend(backend, onSteps);

let latest: { id: number; reference: unknown } | undefined;

/** The job, with the last job's reference object if the ids match, so that the arena need not load it again. */
function recognized({ job, referenceId: id }: Task): Job {
  if (id === undefined || !('reference' in job)) return job;
  if (latest?.id !== id) latest = { id, reference: job.reference };
  return { ...job, reference: latest.reference } as Job;
}

export default async function work(task: Task): Promise<unknown> {
  const job = recognized(task);
  progress = task.progress;
  const outcome = await (await opened)(job);
  const buffers = arraysIn(outcome.result)
    .map(({ buffer }) => buffer)
    .filter((buffer) => buffer instanceof ArrayBuffer);
  return move({
    [transferableSymbol]: buffers,
    [valueSymbol]: outcome,
  });
}
