import { onceEach } from '../cache/once-each.js';
import { recent, type Cache } from '../cache/recent.js';
import { wantsFit, type EscapePicture } from '../escape/picture.js';
import { framesToSeconds } from '../numeric/rate.js';
import { strongestOf, type Weighted } from '../numeric/weighted.js';
import { viewAt } from '../picture/fields.js';
import type { Shutter } from '../picture/picture.js';
import type { Scene } from '../scene/scene.js';
import { captionsAt } from './describe.js';
import type { Frame, Picture } from './frame.js';
import { momentsAt, pictureAt, type SceneMoment } from './moment.js';
import { withNeighbors } from './neighbors.js';
import { fittingOf, probeFramesOf } from './probe-frames.js';
import { withSurveyed } from './surveyed.js';

/** Nearby frames of a density clip refer to the same few other frames, so the latest are cached. */
const REMEMBERED = 32;
const latest = onceEach<Scene, Cache<Frame>>(() => recent(REMEMBERED));

/** The picture's values at `seconds`. Pure, so any thread or machine can render any frame. */
export function frameAt(scene: Scene, seconds: number): Frame {
  const captions = captionsAt(scene, seconds);
  return { ...uncaptionedFrameAt(scene, seconds), ...(captions.length > 0 && { captions }) };
}

function uncaptionedFrameAt(scene: Scene, seconds: number): Frame {
  const frame = unfittedFrameAt(scene, seconds);
  if (frame.pictures.some(({ value }) => wantsFit(value)))
    return { ...frame, fitting: fittingOf(scene, unfittedFrameAt) };
  const plainAt = (time: number): Frame =>
    latest(scene)(String(time), () => unfittedFrameAt(scene, time));
  const surveyedAt = (time: number): Frame => withSurveyed(plainAt(time), scene, time, plainAt);
  return withNeighbors(withSurveyed(frame, scene, seconds, plainAt), scene, seconds, surveyedAt);
}

function unfittedFrameAt(scene: Scene, seconds: number): Frame {
  // Equal pictures are merged: a fade in a key that the mode does not read gives the same picture twice.
  const pictures = new Map<string, Weighted<Picture>>();
  const probeFrames = new Map<string, Weighted<EscapePicture>[]>();
  const moments = momentsAt(scene, seconds);
  for (const { weight, value } of moments) {
    const picture = pictureAt(value);
    const key = moments.length > 1 ? JSON.stringify(picture) : '';
    pictures.set(key, { weight: weight + (pictures.get(key)?.weight ?? 0), value: picture });
    probeFrames.set(key, probeFramesOf(value));
  }
  const frame = {
    size: scene.size,
    antialias: scene.antialias,
    pictures: [...pictures.values()],
    probeFrames: [...probeFrames.values()],
  };
  const strongest = strongestOf(moments);
  const [shutter, glow] = [shutterAt(strongest), strongest.value('color.glow')];
  return { ...frame, ...(shutter && { shutter }), ...(glow > 0 && { glow }) };
}

/** The camera's speed is measured over this share of a frame's duration. */
const SHUTTER_STEP = 1 / 16;

function shutterAt(moment: SceneMoment): Shutter | undefined {
  const open = moment.value('motion-blur');
  if (open === 0) return undefined;
  const step = timeOfFrame(moment.clip, SHUTTER_STEP);
  const neighbors = [moment.seconds - step, moment.seconds + step]
    .filter((seconds) => seconds >= 0)
    .map((seconds) => viewAt(moment.movedTo(seconds)));
  return { view: viewAt(moment), neighbors, steps: open / SHUTTER_STEP };
}

/** The time, in seconds, that a frame shows. Frames count from 0. */
export function timeOfFrame({ fps }: Scene, index: number): number {
  return framesToSeconds(index, fps);
}
