import type { PictureKeyName } from './keys/keys.js';
import type { Scene, Track, TrackValue } from './scene.js';

/** The index of the last keyframe at or before a time, or else 0. */
export function indexHeldAt(track: Track<unknown>, seconds: number): number {
  let [low, high] = [0, track.length - 1];
  while (low < high) {
    const middle = Math.ceil((low + high) / 2);
    if (track[middle]!.seconds <= seconds) low = middle;
    else high = middle - 1;
  }
  return low;
}

/** Whether a key may at some time have a value that passes the test. Always true for a driven key. */
export const isEver = <K extends PictureKeyName>(
  { tracks, drives }: Scene,
  key: K,
  test: (value: TrackValue<K>) => boolean,
): boolean => key in drives || tracks[key].some(({ value }) => test(value));
