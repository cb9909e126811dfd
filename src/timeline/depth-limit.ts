import { decimalOf } from '../numeric/exact.js';
import { framesToSeconds } from '../numeric/rate.js';
import { log2 } from '../numeric/wide.js';
import { LIMITS } from '../scene/limits.js';
import { UsageError } from '../scene/messages/usage-error.js';
import type { Scene } from '../scene/scene.js';
import { bitsFactor, bitsNeeded, canPerturb } from './depth.js';
import { frameAt } from './frame-at.js';
import type { Frame, Picture, Size } from './frame.js';
import { isEscape } from './kinds.js';

/** With more, neighboring pixels would round to one double. */
const DOUBLE_BITS = 51;

/** How many more times the zoom could double within doubles; negative if it is too deep. */
const spareOctaves = ({ view }: Picture, size: Size): number =>
  DOUBLE_BITS - bitsNeeded(view, size);

/** How deep a picture can go that has only doubles to work with, in words; undefined if it has no limit. */
function depthLimit(picture: Picture, size: Size): string | undefined {
  if (canPerturb(picture)) return undefined;
  const zoom = 2 ** (spareOctaves(picture, size) + log2(picture.view.zoom));
  const what = isEscape(picture) ? 'this map' : `mode ${picture.mode}`;
  return `${what} can zoom to ${zoom.toExponential(1).replace('+', '')} at this size`;
}

/** The cause and the cure, if the picture lies deeper than its numbers can follow. */
function excess(picture: Picture, size: Size): [cause: string, cure: string] | undefined {
  if (spareOctaves(picture, size) >= 0) return undefined;
  const limit = depthLimit(picture, size);
  const deeper =
    'or use mode escape with a short polynomial map at a whole power, without prev or converge';
  if (limit) return [limit, `Lower the zoom, ${deeper}, which goes far deeper.`];
  const octaves = LIMITS.orbitBits / bitsFactor(picture.dynamics);
  if (log2(picture.view.zoom) <= octaves) return undefined;
  return [`this picture can zoom to 1e${Math.floor(octaves * Math.log10(2))}`, 'Lower the zoom.'];
}

export class TooDeep extends UsageError {
  /** `limit` says, in words, how deep the picture can go. */
  constructor(
    message: string,
    readonly limit: string,
  ) {
    super(message);
  }
}

/** Refuses a frame that would come out as blocks of equal pixels, or need numbers too long to hold. */
export function refuseTooDeep({ pictures, size }: Frame, scene: Scene, seconds: number): void {
  for (const { value: picture } of pictures) {
    const [cause, cure = ''] = excess(picture, size) ?? [];
    if (!cause) continue;
    const when = scene.still ? '' : ` at ${Number(seconds.toFixed(3))}s`;
    const zoom = decimalOf(picture.view.zoom);
    throw new TooDeep(`${scene.name}: ${cause}, but view.zoom is ${zoom}${when}. ${cure}`, cause);
  }
}

const MOST_CHECKED = 200;

/** Where a clip is likeliest to be too deep: at its last keyframes, and midway between them. */
export function telltaleTimes(scene: Scene): number[] {
  // A driven zoom may be deepest anywhere.
  const last = framesToSeconds(scene.frames - 1, scene.fps);
  if ('view.zoom' in scene.drives)
    return Array.from({ length: MOST_CHECKED + 1 }, (_, n) => (last * n) / MOST_CHECKED);
  const keyed = Object.values(scene.tracks).flatMap((track) =>
    track.map(({ seconds }) => Math.min(seconds, scene.duration)),
  );
  const times = [...new Set(keyed)].sort((a, b) => a - b).slice(-MOST_CHECKED);
  return times.flatMap((time, n) => (n > 0 ? [(time + times[n - 1]!) / 2, time] : [time]));
}

/** Refuses a scene that is too deep at a telltale time. Else says how deep its map can go, if limited. */
export function checkDepth(scene: Scene): string | undefined {
  let limit: string | undefined;
  for (const seconds of telltaleTimes(scene)) {
    const frame = frameAt(scene, seconds);
    refuseTooDeep(frame, scene, seconds);
    for (const { value } of frame.pictures)
      if (isEscape(value)) limit ??= depthLimit(value, frame.size);
  }
  return limit;
}
