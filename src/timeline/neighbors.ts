/** The frames of a density clip that denoise one another. */
import { framesToSeconds, nearestFrame } from '../numeric/rate.js';
import { isEver } from '../scene/held.js';
import type { Scene } from '../scene/scene.js';
import type { Frame } from './frame.js';
import { onlyDensityIn } from './kinds.js';
import type { Moment } from './moment.js';

/** The frames on each side that help. */
export const REACH = 2;
/** So many frames in a row have samples of their own, or their grain would not average out. */
export const TAKES = 2 * REACH + 1;
/** Floats can number the pixels of a frame up to this size. */
const MOST_PIXELS = 2 ** 24;

const isDenoisedClip = (scene: Scene): boolean =>
  !scene.still &&
  scene.size.width * scene.size.height <= MOST_PIXELS &&
  isEver(scene, 'color.denoise', (value) => value > 0);

export const takeAt = ({ scene, seconds }: Moment): number =>
  isDenoisedClip(scene) ? (nearestFrame(seconds, scene.fps) + TAKES) % TAKES : 0;

/** Beyond the clip's ends, the neighbors are other takes of what the keyframes hold there, or a loop's other end. */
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
