/** Refuses a scene that is too deep for every method of its pictures. */
import { log2 } from '../numeric/wide.js';
import { inPart, UsageError } from '../messages/mistakes.js';
import { decimalOf } from '../numeric/exact.js';
import { framesToSeconds } from '../numeric/rate.js';
import { leavesOf, picturesIn, type Frame, type Picture } from '../picture/picture.js';
import { partsIn, type Scene } from '../scene/scene.js';
import { frameAt } from '../timeline/frame-at.js';
import { picturedOn, stageAt } from '../timeline/stage.js';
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

/** Refuses a picture that would come out as blocks of equal pixels, or need numbers too long to hold. */
export function refusePicture(
  picture: Picture,
  { size, part }: Pick<Scene, 'size' | 'part'>,
  scene: Scene,
  seconds: number,
  isThorough = false,
): void {
  const [cause, cure = ''] = rendererOf(picture).excess(picture, size, isThorough) ?? [];
  if (!cause) return;
  const when = scene.still ? '' : ` at ${Number(seconds.toFixed(3))}s`;
  const message = `${cause}, but view.zoom is ${decimalOf(picture.view.zoom)}${when}. ${cure}`;
  throw new TooDeep(`${scene.name}: ${inPart(part, message)}`, cause);
}

/** The same, for each picture of the scene's frame at `seconds`. */
export function refuseTooDeep(
  frame: Frame,
  scene: Scene,
  seconds: number,
  isThorough = false,
): void {
  const stages = picturedOn(stageAt(scene, seconds));
  for (const [n, { pictures, size }] of leavesOf(frame).entries())
    for (const { value } of pictures)
      refusePicture(value, { size, part: stages[n]!.scene.part }, scene, seconds, isThorough);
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
  const depthOf = (frame: Frame): number =>
    Math.max(...picturesIn(frame).map(({ view }) => log2(view.zoom)));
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
  const ofShots = scene.shots.flatMap(({ scene: shot, start, from, duration }) => {
    const end = from + Math.max(0, duration - framesToSeconds(1, scene.fps));
    const played = telltaleTimes(shot).filter((time) => time > from && time < end);
    return [from, ...played, end].map((time) => Math.min(scene.duration, start + time - from));
  });
  const ofPanels = scene.panels.flatMap((panel) =>
    panel.at === undefined ? telltaleTimes(panel.scene) : 0,
  );
  if (partsIn(scene).length > 0) return [...new Set([...ofShots, ...ofPanels])];
  // A driven zoom may be deepest anywhere.
  const last = framesToSeconds(scene.frames - 1, scene.fps);
  if ('view.zoom' in scene.drives)
    return Array.from({ length: MOST_CHECKED + 1 }, (_, n) => (last * n) / MOST_CHECKED);
  const keyed = Object.values(scene.tracks).flatMap((track) =>
    track.map(({ seconds }) => Math.max(0, Math.min(seconds, scene.duration))),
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
  for (const { pictures, size } of [deepest, ...frames].flatMap(leavesOf))
    for (const { value } of pictures) {
      const limit = rendererOf(value).depthLimit?.(value, size);
      if (limit) return limit;
    }
  return undefined;
}
