/** `render check` and `render info`, which read a scene and write no file. */
import { checkDepth, refuseTooDeep, TooDeep } from '../clip/depth-limit.js';
import { finalFrames } from '../clip/frames.js';
import { selectTimes } from '../clip/selection.js';
import type { Runner } from '../engine/runner.js';
import { UsageError } from '../messages/mistakes.js';
import { counted } from '../messages/wording.js';
import { rateText } from '../numeric/rate.js';
import { sizeText } from '../numeric/size.js';
import { mainPicture, type Frame } from '../picture/picture.js';
import type { ThreadPool } from '../pipeline/threads/pool.js';
import type { Overrides } from '../scene/overrides.js';
import type { Scene } from '../scene/scene.js';
import { describeAt } from '../timeline/describe.js';
import { frameAt, timeOfFrame } from '../timeline/frame-at.js';
import { parseTime } from '../timeline/load.js';
import { EXIT, type MomentFlags } from './options.js';
import { loadAndWarn, printNote } from './terminal.js';

/** Reports every mistake in each scene, and returns the exit code. */
export async function check(paths: string[], overrides: Overrides): Promise<number> {
  let exitCode: number = EXIT.done;
  for (const path of paths) {
    try {
      const scene = loadAndWarn(path, overrides);
      for (const note of scene.notes) printNote(note);
      const limit = checkDepth(scene);
      const length = scene.still ? 'a still' : counted(scene.frames, 'frame');
      console.error(
        `${path}: ok, ${length} at ${sizeText(scene.size)}${limit ? `; ${limit}` : ''}`,
      );
      if (scene.frames < 2) continue;
      const excess = (await import('../pipeline/prints.js')).whyNotWhole(scene, scene.size);
      if (excess) printNote(excess);
      const { reuseReport } = await import('./reuse-report.js');
      for (const line of await reuseReport(scene)) console.error(`  ${line}`);
    } catch (error) {
      if (!(error instanceof UsageError)) throw error;
      console.error(error.message);
      exitCode = EXIT.mistake;
    }
  }
  return exitCode;
}

export type InfoFlags = Overrides & MomentFlags;

/** Prints the clip's measures, and the picture's values at one time, as JSON. */
export async function info(path: string, flags: InfoFlags): Promise<void> {
  const scene = loadAndWarn(path, flags);
  const at = chosenTime(scene, flags);
  const { frames, fps, duration, size, antialias, audio } = scene;
  const clip = {
    frames,
    fps: fps.numerator / fps.denominator,
    'fps-fraction': rateText(fps),
    duration,
    size: sizeText(size),
    antialias,
    audio,
  };
  const values = describeAt(scene, at);
  console.log(
    JSON.stringify({ ...clip, at, ...values, ...(await chosenIterations(scene, at)) }, null, 2),
  );
}

/** The limit that `iterations: auto` rises to after probing the place. A frame that is too deep is not probed. */
async function chosenIterations(scene: Scene, at: number): Promise<{ iterations?: number }> {
  const frame = frameAt(scene, at);
  if (isTooDeep(frame, scene, at)) return {};
  let pool: Promise<ThreadPool> | undefined;
  async function openPool(): Promise<ThreadPool> {
    const { ThreadPool } = await import('../pipeline/threads/pool.js');
    return new ThreadPool(1, 'cpu', () => undefined);
  }
  const runner: Runner = { threads: 1, run: async (job) => (await (pool ??= openPool())).run(job) };
  try {
    const [final] = await finalFrames(selectTimes(scene, [at], { isPlain: true }), runner);
    const [before, iterations] = [frame, final!].map((one) => mainPicture(one).dynamics.iterations);
    return iterations === before ? {} : { iterations };
  } finally {
    await (await pool)?.close();
  }
}

function isTooDeep(frame: Frame, scene: Scene, at: number): boolean {
  try {
    refuseTooDeep(frame, scene, at);
    return false;
  } catch (error) {
    if (error instanceof TooDeep) return true;
    throw error;
  }
}

function chosenTime(scene: Scene, { at, frame }: MomentFlags): number {
  if (frame === undefined) return at === undefined ? 0 : parseTime(at, scene);
  if (at !== undefined) throw new UsageError('--at and --frame both choose a time. Give one.');
  if (frame < scene.frames) return timeOfFrame(scene, frame);
  throw new UsageError(`there is no frame ${frame}. Use 0 to ${scene.frames - 1}.`);
}
