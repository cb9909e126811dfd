/**
 * Times the CPU against a GPU, for --backend auto. The two round differently, so this is done once,
 * before any work is planned or saved, and no pixel of it is kept.
 */
import type { Gpu, NoGpu } from '../../kernel/backends/gpu/device.js';
import { parseScene } from '../../scene/load.js';
import { NO_GPU } from './choice.js';
import type { Job, JobResult, Kind } from '../jobs/job.js';
import type { Answer } from './open-backend.js';
import type { Remember, Runner, Timing, Workload } from '../jobs/runner.js';
import { select } from '../clip/selection.js';
import { timingCauses, roundsOf, subjectsIn, type Subject } from './trial-jobs.js';

export interface Contest {
  readonly gpu: Gpu;
  readonly threads: number;
  readonly run: (job: Job, on: Gpu | NoGpu) => Promise<Answer>;
  readonly note: (message: string) => void;
}

/** A round that takes either side this long decides. The first must outlast any compiling. */
const ENOUGH_SECONDS = { first: 10, later: 0.4 };
/** For a worker, which must tell the farm what it uses before it sees a job. */
const TYPICAL_SCENE = 'view: { center: -0.745+0.113i, zoom: 100 }\niterations: 1000';
const UNSUITED: NoGpu = { missing: "these frames are beyond the GPU's limits" };

async function timed(
  jobs: readonly Job[],
  on: Gpu | NoGpu,
  { run }: Contest,
): Promise<{ seconds: number; outcomes: Answer[] }> {
  const started = process.hrtime.bigint();
  const outcomes = await Promise.all(jobs.map((job) => run(job, on)));
  return { seconds: Number(process.hrtime.bigint() - started) / 1e9, outcomes };
}

async function timingOf(subject: Subject, contest: Contest): Promise<Timing | NoGpu> {
  const onCpu: Runner = {
    threads: contest.threads,
    run: async <K extends Kind>(job: Job<K>): Promise<JobResult<K>> =>
      (await contest.run(job as Job, NO_GPU)).result,
  };
  let timing: Timing | NoGpu = UNSUITED;
  for (const [round, jobs] of (await roundsOf(subject, onCpu)).entries()) {
    const { seconds: gpu, outcomes } = await timed(jobs, contest.gpu, contest);
    const lost = outcomes.find((outcome) => outcome.lost)?.lost;
    if (lost) return lost;
    if (!outcomes.every(({ backends }) => backends.includes('gpu'))) return UNSUITED;
    const { seconds: cpu } = await timed(jobs, NO_GPU, contest);
    timing = { cpu, gpu };
    if (Math.max(cpu, gpu) > ENOUGH_SECONDS[round === 0 ? 'first' : 'later']) break;
  }
  return timing;
}

const milliseconds = (seconds: number): string => `${Math.ceil(1000 * seconds)} ms`;

/** The GPU if it is the quicker, and otherwise why it is not to be used. */
export async function quickerOf(
  contest: Contest,
  work: Workload = select(parseScene(TYPICAL_SCENE), {}),
  remember: Remember = (_, time) => time(),
): Promise<Gpu | NoGpu> {
  const { adapter } = contest.gpu;
  for (const subject of subjectsIn(work)) {
    const timing = await remember([adapter, timingCauses(subject)], () =>
      timingOf(subject, contest),
    );
    if (timing === UNSUITED) continue;
    if ('missing' in timing) return timing;
    const [cpu, gpu] = [milliseconds(timing.cpu), milliseconds(timing.gpu)];
    const trial = `a trial took ${gpu} on ${adapter.name}, and ${cpu} on the CPU`;
    if (timing.cpu <= timing.gpu) return { missing: trial };
    contest.note(`using the GPU: ${trial}`);
    return contest.gpu;
  }
  return UNSUITED;
}
