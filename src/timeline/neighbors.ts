/** The frames of a density clip that denoise one another. */
import { isDenoisedClip, REACH } from '../density/picture.js';
import { framesToSeconds, nearestFrame } from '../numeric/rate.js';
import type { Scene } from '../scene/scene.js';
import type { Frame } from './frame.js';
import { onlyDensityIn } from './kinds.js';

/**
 * Adds the neighbors that denoise a frame. Beyond a clip's ends, they show the first or last keyframes with
 * different samples. In a loop, they come from the other end.
 */
export function withNeighbors(
  frame: Frame,
  scene: Scene,
  seconds: number,
  frameAt: (seconds: number) => Frame,
): Frame {
  const picture = onlyDensityIn(frame);
  if (!picture || picture.color.denoise === 0 || !isDenoisedClip(scene)) return frame;
  const index = nearestFrame(seconds, scene.fps);
  const wrapped = (n: number): number =>
    scene.loop ? (n + REACH * scene.frames) % scene.frames : n;
  const at = (step: number): Frame => frameAt(framesToSeconds(wrapped(index + step), scene.fps));
  const pairs = Array.from({ length: REACH }, (_, n) => [at(-1 - n), at(1 + n)] as const);
  const neighbors = pairs.filter((pair) =>
    pair.every((other) => onlyDensityIn(other)?.mode === picture.mode),
  );
  return neighbors.length > 0 ? { ...frame, neighbors } : frame;
}
