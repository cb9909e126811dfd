/** Refuses a scene that is too deep for every method of its pictures. */
import { log2 } from '../numeric/wide.js';
import { UsageError } from '../messages/mistakes.js';
import { decimalOf } from '../numeric/exact.js';
import { framesToSeconds } from '../numeric/rate.js';
import type { Frame } from '../picture/picture.js';
import type { Scene } from '../scene/scene.js';
import { frameAt } from '../timeline/frame-at.js';
import { rendererOf } from './renderers.js';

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
export function refuseTooDeep(
  { pictures, size }: Pick<Frame, 'pictures' | 'size'>,
  scene: Scene,
  seconds: number,
  isThorough = false,
): void {
  for (const { value: picture } of pictures) {
    const [cause, cure = ''] = rendererOf(picture).excess(picture, size, isThorough) ?? [];
    if (!cause) continue;
    const when = scene.still ? '' : ` at ${Number(seconds.toFixed(3))}s`;
    const zoom = decimalOf(picture.view.zoom);
    throw new TooDeep(`${scene.name}: ${cause}, but view.zoom is ${zoom}${when}. ${cure}`, cause);
  }
}

/**
 * Throws if the frame at any of `times` is too deep. The deepest frame also gets the slower test of its
 * orbit, and is returned.
 */
export function refuseAnyTooDeep(
  scene: Scene,
  times: readonly number[],
  frameOf: (seconds: number) => Frame,
): Frame {
  const depthOf = ({ pictures }: Frame): number =>
    Math.max(...pictures.map(({ value }) => log2(value.view.zoom)));
  const { frame, seconds } = times
    .map((seconds) => {
      const frame = frameOf(seconds);
      refuseTooDeep(frame, scene, seconds);
      return { frame, seconds };
    })
    .reduce((deepest, other) => (depthOf(other.frame) > depthOf(deepest.frame) ? other : deepest));
  refuseTooDeep(frame, scene, seconds, true);
  return frame;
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

/**
 * Throws if a scene is too deep at any of its `telltaleTimes`. Otherwise returns, in words, how deep its map
 * can zoom, if the map has such a limit.
 */
export function checkDepth(scene: Scene): string | undefined {
  const frames: Frame[] = [];
  const deepest = refuseAnyTooDeep(scene, telltaleTimes(scene), (seconds) => {
    frames.push(frameAt(scene, seconds));
    return frames.at(-1)!;
  });
  for (const { value } of [deepest, ...frames].flatMap(({ pictures }) => pictures)) {
    const limit = rendererOf(value).depthLimit?.(value, scene.size);
    if (limit) return limit;
  }
  return undefined;
}
