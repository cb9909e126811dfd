/** What the page shows, as a keyframe. */
import { complexText } from '../../numeric/complex.js';
import { secondsToFrames } from '../../numeric/rate.js';
import type { Scene } from '../../scene/scene.js';
import { timeOfFrame } from '../../timeline/frame-at.js';
import { placeOf, raisedIterations } from '../look.js';
import type { Look } from '../protocol.js';
import { block, listItem, type Entries } from './yaml-text.js';

/** Text that reads back as exactly this time: in seconds if that is short, or else in frames. */
export function timeText(scene: Scene, seconds: number): string {
  const frame = Math.round(secondsToFrames(seconds, scene.fps));
  const isShort = Number(seconds.toFixed(3)) === seconds;
  return !isShort && timeOfFrame(scene, frame) === seconds ? `${frame}f` : `${seconds}s`;
}

/**
 * The view, and whatever else the look changes. The rest, such as `flip` and automatic iterations,
 * is left to the scene.
 */
export function valuesOf(scene: Scene, look: Look): Entries {
  const { center, zoom, rotate } = placeOf(scene, look);
  const turns = rotate !== 0 || scene.tracks['view.rotate'].some(({ value }) => value !== 0);
  const iterations = raisedIterations(scene, look);
  return {
    view: { center: complexText(center), zoom, ...(turns && { rotate: String(rotate) }) },
    ...(iterations !== undefined && { iterations: String(iterations) }),
    ...(look.palette !== undefined && { color: { palette: look.palette } }),
  };
}

/** Indented to go under `keyframes:`. */
export function keyframeYaml(scene: Scene, look: Look): string {
  const lines = listItem(block({ at: timeText(scene, look.seconds), ...valuesOf(scene, look) }));
  return lines.map((line) => `  ${line}\n`).join('');
}
