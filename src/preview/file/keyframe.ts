/** What the page shows, as a keyframe. */
import { complexText } from '../../numeric/complex.js';
import { secondsToFrames } from '../../numeric/rate.js';
import type { Scene } from '../../scene/scene.js';
import { SAME_TIME } from '../../scene/tracks.js';
import { nested, type Entries } from '../../scene/yaml/print.js';
import { timeOfFrame } from '../../timeline/frame-at.js';
import { placeOf, raisedIterations } from '../vantage.js';
import type { Vantage } from '../protocol.js';
import { keyframeTimes } from './outline.js';

/** The share of a frame by which a keyframe may miss it, for the sake of a time in milliseconds. */
const LEEWAY = 1 / 25;

/**
 * The time for a keyframe at the playhead: that of one which is there, or else the milliseconds
 * that the page shows, since a time in frames would move with `fps`.
 */
export function keyframeSeconds(scene: Scene, playhead: number): number {
  const short = Number(playhead.toFixed(3));
  const isNear = secondsToFrames(Math.abs(short - playhead), scene.fps) < LEEWAY;
  const wanted = isNear ? short : playhead;
  const times = keyframeTimes(scene);
  const at = (seconds: number): number | undefined =>
    times.find((time) => Math.abs(time - seconds) < SAME_TIME);
  return at(playhead) ?? at(wanted) ?? wanted;
}

/** Text that reads back as exactly this time: in seconds if that is short, or else in frames. */
export function timeText(scene: Scene, seconds: number): string {
  const frame = Math.round(secondsToFrames(seconds, scene.fps));
  const isShort = Number(seconds.toFixed(3)) === seconds;
  return !isShort && timeOfFrame(scene, frame) === seconds ? `${frame}f` : `${seconds}s`;
}

/**
 * The view, and whatever else the vantage changes. The rest, such as `flip` and automatic iterations,
 * is left to the scene.
 */
export function valuesOf(scene: Scene, vantage: Vantage): Entries {
  const { center, zoom, rotate } = placeOf(scene, vantage);
  const turns = rotate !== 0 || scene.tracks['view.rotate'].some(({ value }) => value !== 0);
  const iterations = raisedIterations(scene, vantage);
  const view = { 'view.center': complexText(center), 'view.zoom': zoom };
  return nested({
    ...view,
    ...(turns && { 'view.rotate': String(rotate) }),
    ...(iterations !== undefined && { iterations: String(iterations) }),
    ...triedIn(vantage),
    ...view,
  });
}

/** What the controls and the swatches hold. */
export const triedIn = ({ tried, palette }: Vantage): Record<string, string> => ({
  ...tried,
  ...(palette !== undefined && { 'color.palette': palette }),
});
