/** Which frames of a scene are reviewed, and at what quality. */
import type { Size } from '../numeric/size.js';
import { LIMITS } from '../scene/limits.js';
import type { Scene, Track } from '../scene/scene.js';
import { UsageError } from '../scene/messages/usage-error.js';
import { frameAt } from '../timeline/frame-at.js';
import type { Frame, Sampling } from '../timeline/frame.js';
import { resampled } from '../timeline/kinds.js';

const LONG_SIDE = 160;
const MOST_SAMPLES = 1_000_000;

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

/** A drive that repeats may be the same at the start, the middle and the end, but seldom here too. */
const DRIVEN_SHARE = 0.38;

function usualTimes({ tracks, params, drives, duration }: Scene): number[] {
  const keyed = [...Object.values<Track<unknown>>(tracks), ...Object.values(params)]
    .flat()
    .map(({ seconds }) => seconds);
  if (Object.keys(drives).length > 0) keyed.push(DRIVEN_SHARE * duration);
  const marks = distinct([0, duration, ...keyed.filter((seconds) => seconds < duration)]);
  return [...marks, ...marks.slice(1).map((seconds, index) => (marks[index]! + seconds) / 2)];
}

function usualSize({ width, height }: Size): Size {
  const scale = Math.min(1, LONG_SIDE / Math.max(width, height));
  const side = (pixels: number): number => Math.max(1, Math.round(pixels * scale));
  return { width: side(width), height: side(height) };
}

export function shotsOf(scene: Scene): Shot[] {
  const { review } = scene;
  const times = distinct(review.times ?? usualTimes(scene));
  if (times.length > LIMITS.reviewFrames) {
    throw new UsageError(
      `${scene.name} has ${times.length} frames to review, and the limit is ` +
        `${LIMITS.reviewFrames}. List the times that matter under review.times.`,
    );
  }
  const small = { ...scene, size: review.size ?? usualSize(scene.size) };
  const thinned = ({ samples }: Sampling): Partial<Sampling> => ({
    samples: review.samples ?? Math.min(samples, MOST_SAMPLES),
  });
  return times.map((seconds) => ({ seconds, frame: resampled(frameAt(small, seconds), thinned) }));
}
