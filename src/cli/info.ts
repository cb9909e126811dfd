import { rateText } from '../numeric/rate.js';
import { parseTime } from '../scene/load.js';
import type { Overrides } from '../scene/overrides.js';
import type { Scene } from '../scene/scene.js';
import { UsageError } from '../scene/usage-error.js';
import { describeAt } from '../timeline/describe.js';
import { timeOfFrame } from '../timeline/frame-at.js';
import { loadAndWarn } from './load.js';
import type { MomentFlags } from './options.js';

export type InfoFlags = Overrides & MomentFlags;

/** Prints the clip's measures, and the picture's values at one time, as JSON. */
export function info(path: string, flags: InfoFlags): void {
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
  console.log(JSON.stringify({ ...clip, at, ...describeAt(scene, at) }, null, 2));
}

function chosenTime(scene: Scene, { at, frame }: MomentFlags): number {
  if (frame === undefined) return at === undefined ? 0 : parseTime(at, scene);
  if (at !== undefined) throw new UsageError('--at and --frame both choose a time. Give one.');
  if (frame < scene.frames) return timeOfFrame(scene, frame);
  throw new UsageError(`there is no frame ${frame}. Use 0 to ${scene.frames - 1}.`);
}
