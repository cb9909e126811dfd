/** Which frames of a scene are reviewed, and at what quality. */
import { onceEach } from '../cache/once-each.js';
import { selectTimes, type Selection } from '../clip/selection.js';
import { LIMITS } from '../keys/limits.js';
import { UsageError } from '../messages/mistakes.js';
import { grouped } from '../messages/wording.js';
import { sizeText, type Size } from '../numeric/size.js';
import type { Frame } from '../picture/picture.js';
import type { Scene, Track } from '../scene/scene.js';

const LONG_SIDE = 160;
const MOST_SAMPLES = 1_000_000;
const MOST_USUAL_TIMES = 256;

export interface Shot {
  readonly seconds: number;
  readonly frame: Frame;
}

/** To the microsecond, so that a time has one name however it was written. */
export const timeName = (seconds: number): string => `${Number(seconds.toFixed(6))}s`;

function distinct(times: readonly number[]): number[] {
  const named = new Map(times.toSorted((a, b) => a - b).map((time) => [timeName(time), time]));
  return [...named.values()];
}

/**
 * With drives, this share of the clip is reviewed too. A periodic drive may have the same value at the start,
 * the middle and the end, but seldom here as well.
 */
const DRIVEN_SHARE = 0.38;

/** A film is reviewed in each shot and each transition. Its shots' own keyframes would be too many. */
function keyedTimes(scene: Scene): number[] {
  const { tracks, params, drives, computed, duration, fade, shots, panels } = scene;
  return [
    ...[...Object.values<Track<unknown>>(tracks), ...Object.values(params)]
      .flat()
      .map(({ seconds }) => seconds),
    ...(Object.keys(drives).length + computed.length > 0 ? [DRIVEN_SHARE * duration] : []),
    ...(fade.in + fade.out > 0 ? [fade.in, duration - fade.out] : []),
    ...shots.flatMap(({ start, transition }) => [start, start + (transition?.seconds ?? 0)]),
    ...panels.flatMap((panel) => keyedTimes(panel.scene)),
  ];
}

function usualTimes(scene: Scene): number[] {
  const { duration } = scene;
  const keyed = keyedTimes(scene).filter((seconds) => seconds >= 0);
  const marks = distinct([0, duration, ...keyed.filter((seconds) => seconds < duration)]);
  const midpoints = marks.slice(1).map((seconds, index) => (marks[index]! + seconds) / 2);
  const times = distinct([...marks, ...midpoints]);
  const stride = Math.ceil(times.length / MOST_USUAL_TIMES);
  return times.filter((_, index) => index % stride === 0);
}

function usualSize({ width, height }: Size): Size {
  const scale = Math.min(1, LONG_SIDE / Math.max(width, height));
  const side = (pixels: number): number => Math.max(1, Math.round(pixels * scale));
  return { width: side(width), height: side(height) };
}

const sizeOf = ({ review, size }: Scene): Size => review.size ?? usualSize(size);

const smallOf = onceEach((scene: Scene): Scene => ({ ...scene, size: sizeOf(scene) }));

/** The scene's small frames at some times. */
export function reviewedAt(scene: Scene, times: readonly number[]): Selection {
  const samples = (stated: number): number =>
    scene.review.samples ?? Math.min(stated, MOST_SAMPLES);
  return selectTimes(smallOf(scene), times, { samples });
}

/** A function that gives the scene's small frame at any time. */
export const shooterOf =
  (scene: Scene) =>
  (seconds: number): Shot => ({ seconds, frame: reviewedAt(scene, [seconds]).frame(0) });

export function shotsOf(scene: Scene): Shot[] {
  const times = distinct(scene.review.times ?? usualTimes(scene));
  const size = sizeOf(scene);
  if (times.length * size.width * size.height > LIMITS.reviewPixels) {
    throw new UsageError(
      `${scene.name} has ${grouped(times.length)} frames of ${sizeText(size)} to review, and the limit is ` +
        `${grouped(LIMITS.reviewPixels)} pixels in all. Lower review.size, or choose fewer review.times.`,
    );
  }
  return times.map(shooterOf(scene));
}
