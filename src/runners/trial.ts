/**
 * Times the CPU against a GPU and compares their results, for --backend auto. The two round differently, so this is done once,
 * before any work is planned or saved, and no pixel of it is kept.
 */
import { gpuRendererOf } from '../clip/gpu-renderers.js';
import { select } from '../clip/selection.js';
import type { Job, JobResult } from '../engine/job.js';
import type { Device, Runner, TrialRecord, Workload } from '../engine/runner.js';
import { GpuError, type NoGpu } from '../kernel/backends/gpu/device.js';
import { leavesOf, type Frame, type Picture } from '../picture/picture.js';
import { parseScene } from '../timeline/load.js';
import { agree } from './agreement.js';
import type { GpuRunner } from './gpu-runner.js';

/** The seconds that the CPU and the GPU took for the same jobs. */
interface Timing {
  readonly cpu: number;
  readonly gpu: number;
}

interface Tried {
  readonly picture: Picture;
  readonly frame: Frame;
}

/** The pictures of a clip's middle, first and last frames that the device can take. The middle is the most typical. */
export function picturesToTry(work: Workload, device: Pick<Device, 'takes'>): Tried[] {
  const indices = new Set([Math.floor(work.count / 2), 0, work.count - 1]);
  return [...indices]
    .flatMap((index) => leavesOf(work.frame(index)))
    .flatMap((frame) => frame.pictures.map(({ value }) => ({ picture: value, frame })))
    .filter(({ picture, frame: { size } }) => device.takes(picture, size));
}

/** The cache key of a timing. It leaves out the colors and the place, so that the timing outlasts an edit. */
function timingKeyParts({ picture, frame: { size } }: Tried): unknown {
  const { mode, dynamics } = picture;
  const maps = dynamics.maps.map(({ value }) => value);
  const speedClass = gpuRendererOf(picture).speedClass?.(picture, size);
  return [mode, maps, size, speedClass, Math.round(Math.log10(dynamics.iterations))];
}

/**
 * The size of each round's jobs, as a share of a thread's usual job. The first size comes twice, since its
 * first run also compiles the kernels. A round has a job for every thread, since threads have a core each but
 * share a GPU.
 */
const SHARES = [1 / 64, 1 / 64, 1 / 16, 1 / 4, 1, 4];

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

/** An object, so that a test can set the time. */
export const trialClock = { now: (): number => performance.now() };

async function timed(
  jobs: readonly Job[],
  on: { run(job: Job): Promise<JobResult> },
): Promise<{ seconds: number; results: JobResult[] }> {
  const started = trialClock.now();
  const results = await Promise.all(jobs.map((job) => on.run(job)));
  return { seconds: (trialClock.now() - started) / 1000, results };
}

async function timingOf(
  { picture, frame }: Tried,
  { device, cpu }: Contest,
): Promise<Timing | NoGpu> {
  let timing: Timing | undefined;
  let results: [JobResult[], JobResult[]] = [[], []];
  try {
    const jobsOf = await gpuRendererOf(picture).trial(picture, frame, cpu);
    for (const jobs of SHARES.map(jobsOf)) {
      const enough = ENOUGH_SECONDS[timing ? 'later' : 'first'];
      const [onGpu, onCpu] = [await timed(jobs, device), await timed(jobs, cpu)];
      timing = { gpu: onGpu.seconds, cpu: onCpu.seconds };
      results = [onGpu.results, onCpu.results];
      if (Math.max(timing.cpu, timing.gpu) > enough) break;
    }
    if (agree(...results)) return timing!;
    return { missing: `${device.adapter.name} drew a trial's picture wrong` };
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
  remember: TrialRecord = (_, time) => time(),
): Promise<NoGpu | undefined> {
  const { adapter } = contest.device;
  const [tried] = picturesToTry(work, contest.device);
  if (!tried) return { missing: "these frames are beyond the GPU's limits" };
  const timing = await remember([adapter, timingKeyParts(tried)], () => timingOf(tried, contest));
  if ('missing' in timing) return timing;
  const [cpu, gpu] = [milliseconds(timing.cpu), milliseconds(timing.gpu)];
  const trial = `a trial took ${gpu} on ${adapter.name}, and ${cpu} on the CPU`;
  if (timing.cpu <= timing.gpu) return { missing: trial };
  contest.note(`using the GPU: ${trial}`);
  return undefined;
}
