import { decimalOf } from '../numeric/exact.js';
import { log2 } from '../numeric/wide.js';
import type { Scene } from '../scene/scene.js';
import { UsageError } from '../scene/usage-error.js';
import { bitsNeeded, canPerturb } from './depth.js';
import { frameAt } from './frame-at.js';
import type { Frame, Picture, Size } from './frame.js';

/** With more, neighboring pixels would round to one double. */
const DOUBLE_BITS = 51;

const sparedOctaves = ({ view }: Picture, size: Size): number =>
  DOUBLE_BITS - bitsNeeded(view, size);

/** How deep a picture can go that has only doubles to work with, in words; undefined if it has no limit. */
function depthLimit(picture: Picture, size: Size): string | undefined {
  if (canPerturb(picture)) return undefined;
  const zoom = 2 ** (sparedOctaves(picture, size) + log2(picture.view.zoom));
  const what = picture.mode === 'escape' ? 'this map' : `mode ${picture.mode}`;
  return `${what} can zoom to ${zoom.toExponential(1).replace('+', '')} at this size`;
}

/** Refuses a frame that would come out as blocks of equal pixels. */
export function refuseTooDeep({ layers, size }: Frame, scene: Scene, seconds: number): void {
  for (const { value: picture } of layers) {
    const limit = sparedOctaves(picture, size) < 0 && depthLimit(picture, size);
    if (!limit) continue;
    throw new UsageError(
      `${scene.name}: ${limit}, but view.zoom is ${decimalOf(picture.view.zoom)}${scene.still ? '' : ` at ${Number(seconds.toFixed(3))}s`}. ` +
        'Lower the zoom, or use mode escape with a polynomial map at a whole power, which has no limit.',
    );
  }
}

const MOST_CHECKED = 200;

/** Refuses a scene that is too deep at a keyframe or midway between two; else gives its first limit. */
export function checkDepth(scene: Scene): string | undefined {
  const keyed = Object.values(scene.tracks).flatMap((track) =>
    track.map(({ seconds }) => Math.min(seconds, scene.duration)),
  );
  const times = [...new Set(keyed)].sort((a, b) => a - b).slice(-MOST_CHECKED);
  let limit: string | undefined;
  for (const seconds of times.flatMap((time, n) =>
    n > 0 ? [(time + times[n - 1]!) / 2, time] : [time],
  )) {
    const frame = frameAt(scene, seconds);
    refuseTooDeep(frame, scene, seconds);
    for (const { value } of frame.layers)
      if (value.mode === 'escape') limit ??= depthLimit(value, frame.size);
  }
  return limit;
}
