import { UsageError } from '../messages/mistakes.js';
import { rateText } from '../numeric/rate.js';
import { strongestOf } from '../numeric/weighted.js';
import { refuseTooDeep, TooDeep } from '../pipeline/clip/depth-limit.js';
import type { Overrides } from '../scene/overrides.js';
import type { Scene } from '../scene/scene.js';
import { describeAt } from '../timeline/describe.js';
import { frameAt, timeOfFrame } from '../timeline/frame-at.js';
import type { Frame } from '../timeline/frame.js';
import { parseTime } from '../timeline/load.js';
import { loadAndWarn } from './notes.js';
import type { MomentFlags } from './options.js';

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
    size: `${size.width}x${size.height}`,
    antialias,
    audio,
  };
  const values = describeAt(scene, at);
  console.log(
    JSON.stringify({ ...clip, at, ...values, ...(await chosenIterations(scene, at)) }, null, 2),
  );
}

/** The limit that `iterations: auto` chooses after probing the place. A frame that is too deep is not probed. */
async function chosenIterations(scene: Scene, at: number): Promise<{ iterations?: number }> {
  const frame = frameAt(scene, at);
  if (!frame.probeFrames?.flat().length || isTooDeep(frame, scene, at)) return {};
  const [{ withEnoughIterations }, { quietContext }, { ThreadPool }] = await Promise.all([
    import('../pipeline/escape/auto-iterations.js'),
    import('../pipeline/jobs/runner.js'),
    import('../pipeline/threads/pool.js'),
  ]);
  const runner = new ThreadPool(1, 'cpu', () => undefined);
  try {
    const [raised] = await withEnoughIterations([frame], quietContext(runner));
    return { iterations: strongestOf(raised!.pictures).dynamics.iterations };
  } finally {
    await runner.close();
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
