/**
 * Times the CPU against a GPU, for --backend auto. The two round differently, so this is done once,
 * before any work is planned or saved, and no pixel of it is kept.
 */
import { GpuError, type NoGpu } from '../../kernel/backends/gpu/device.js';
import { parseScene } from '../../timeline/load.js';
import { select } from '../clip/selection.js';
import type { Job } from '../jobs/job.js';
import type { Remember, Runner, Timing, Workload } from '../jobs/runner.js';
import type { GpuRunner } from './gpu-runner.js';
import { timingKeyParts, roundsOf, subjectsIn, type Subject } from './trial-jobs.js';

interface Contest {
  readonly device: GpuRunner;
  readonly cpu: Runner;
  readonly note: (message: string) => void;
}

/**
 * The first round in which either side takes this long decides. The limit for round one allows for compiling.
 */
const ENOUGH_SECONDS = { first: 10, later: 0.4 };
/** The scene that a farm's worker times, since it must announce its back end before it sees a job. */
const TYPICAL_SCENE = 'view: { center: -0.745+0.113i, zoom: 100 }\niterations: 1000';

async function secondsFor(jobs: readonly Job[], on: { run(job: Job): unknown }): Promise<number> {
  const started = process.hrtime.bigint();
  await Promise.all(jobs.map((job) => on.run(job)));
  return Number(process.hrtime.bigint() - started) / 1e9;
}

async function timingOf(subject: Subject, { device, cpu }: Contest): Promise<Timing | NoGpu> {
  let timing: Timing | undefined;
  try {
    for (const jobs of await roundsOf(subject, cpu)) {
      const enough = ENOUGH_SECONDS[timing ? 'later' : 'first'];
      timing = { gpu: await secondsFor(jobs, device), cpu: await secondsFor(jobs, cpu) };
      if (Math.max(timing.cpu, timing.gpu) > enough) break;
    }
    return timing!;
  } catch (error) {
    if (!(error instanceof GpuError)) throw error;
    return { missing: `the GPU failed (${error.message})` };
  }
}

const milliseconds = (seconds: number): string => `${Math.ceil(1000 * seconds)} ms`;

/** Why the GPU should not be used, or undefined if it is quicker than the CPU. */
export async function losesTrial(
  contest: Contest,
  work: Workload = select(parseScene(TYPICAL_SCENE), {}),
  remember: Remember = (_, time) => time(),
): Promise<NoGpu | undefined> {
  const { adapter } = contest.device;
  const [subject] = subjectsIn(work, contest.device);
  if (!subject) return { missing: "these frames are beyond the GPU's limits" };
  const timing = await remember([adapter, timingKeyParts(subject)], () =>
    timingOf(subject, contest),
  );
  if ('missing' in timing) return timing;
  const [cpu, gpu] = [milliseconds(timing.cpu), milliseconds(timing.gpu)];
  const trial = `a trial took ${gpu} on ${adapter.name}, and ${cpu} on the CPU`;
  if (timing.cpu <= timing.gpu) return { missing: trial };
  contest.note(`using the GPU: ${trial}`);
  return undefined;
}
