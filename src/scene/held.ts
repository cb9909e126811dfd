import type { Track } from './scene.js';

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
