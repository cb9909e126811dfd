import { rateText } from '../numeric/rate.js';
import { loadScene, parseTime } from '../scene/load.js';
import type { Overrides } from '../scene/overrides.js';
import type { Scene } from '../scene/scene.js';
import { UsageError } from '../scene/usage-error.js';
import { quoted } from '../scene/wording.js';
import { describeAt } from '../timeline/describe.js';
import { timeOfFrame } from '../timeline/frame-at.js';

interface When {
  at?: string;
  frame?: string;
}

/** Prints the clip's measures, and the picture's values at one time, as JSON. */
export function info(path: string, options: Overrides & When): void {
  const scene = loadScene(path, options);
  for (const warning of scene.warnings) console.error(warning);
  const at = chosenTime(scene, options);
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

function chosenTime(scene: Scene, { at, frame }: When): number {
  if (frame === undefined) return at === undefined ? 0 : parseTime(at, scene);
  if (at !== undefined) throw new UsageError('--at and --frame both choose a time. Give one.');
  if (/^\d+$/.test(frame) && Number(frame) < scene.frames) return timeOfFrame(scene, Number(frame));
  throw new UsageError(`there is no frame ${quoted(frame)}. Use 0 to ${scene.frames - 1}.`);
}
