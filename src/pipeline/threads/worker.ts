/** The entry point of each worker thread. */
import { move, transferableSymbol, valueSymbol, workerData } from 'piscina';
import { gpuBehind } from '../../kernel/backends/gpu/port.js';
import type { EscapeWork, Job } from '../jobs/job.js';
import { openBackend, type Answer } from '../backends/open-backend.js';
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
let lost: Answer['lost'];
const opened = openBackend(backend, { onSteps, stop, onLost: (why) => (lost = why) });

let latest: { id: number; reference: EscapeWork['reference'] } | undefined;

/** The job, with the last job's reference object if the ids match, so that the arena need not load it again. */
function recognized({ job, referenceId: id }: Task): Job {
  if (id === undefined || !('reference' in job)) return job;
  if (latest?.id !== id) latest = { id, reference: job.reference };
  return { ...job, reference: latest.reference };
}

export default async function work(task: Task): Promise<unknown> {
  const [job, { gpu }] = [recognized(task), task];
  progress = task.progress;
  const run = await opened;
  const outcome = await (gpu && 'port' in gpu
    ? run(job, gpuBehind(gpu)).finally(() => gpu.port.close())
    : run(job, gpu));
  const buffers = [outcome.result]
    .flat()
    .flatMap((result): unknown[] => Object.values(result))
    .filter((part) => ArrayBuffer.isView(part))
    .map(({ buffer }) => buffer)
    .filter((buffer) => buffer instanceof ArrayBuffer);
  return move({
    [transferableSymbol]: buffers,
    [valueSymbol]: { ...outcome, lost } satisfies Answer,
  });
}
