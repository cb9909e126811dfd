/** A scene's frame at any time. */
import { onceEach } from '../cache/once-each.js';
import { recent } from '../cache/recent.js';
import type { Appearance, Timeline } from '../engine/renderer.js';
import { framesToSeconds } from '../numeric/rate.js';
import { strongestOf } from '../numeric/weighted.js';
import { viewAt } from '../picture/fields.js';
import type { Frame, Shutter } from '../picture/picture.js';
import { kindFor } from '../scene/keys/keys.js';
import type { Scene } from '../scene/scene.js';
import { captionsAt } from './describe.js';
import { momentsAt, pictureAt, type SceneMoment } from './moment.js';

/** The pictures at `seconds`: one, or several in a cross-fade. */
export function picturesAt(scene: Scene, seconds: number): Appearance[] {
  // Equal pictures are merged: a fade in a key that the mode does not read gives the same picture twice.
  const pictures = new Map<string, Appearance>();
  const moments = momentsAt(scene, seconds);
  for (const { weight, value: moment } of moments) {
    const value = pictureAt(moment);
    const key = moments.length > 1 ? JSON.stringify(value) : '';
    pictures.set(key, { weight: weight + (pictures.get(key)?.weight ?? 0), value, moment });
  }
  return [...pictures.values()];
}

/** Nearby frames of a clip draw on the same few other times, so the latest are cached. */
const REMEMBERED = 32;

export const timelineOf = onceEach((scene: Scene): Timeline => {
  const latest = recent<Appearance[]>(REMEMBERED);
  return {
    clip: scene,
    picturesAt: (seconds) => latest(String(seconds), () => picturesAt(scene, seconds)),
  };
});

/**
 * The frame at `seconds`. Pure, so any thread or machine can make any frame. A render passes the `pictures`
 * once it has settled what depends on their orbits, such as `iterations: auto`.
 */
export function frameAt(
  scene: Scene,
  seconds: number,
  pictures: Frame['pictures'] = picturesAt(scene, seconds),
): Frame {
  const moment = strongestOf(momentsAt(scene, seconds));
  const shutter = shutterAt(moment);
  const glow = moment.value('color.glow');
  const captions = captionsAt(moment, strongestOf(pictures).dynamics.iterations);
  return {
    size: scene.size,
    antialias: scene.antialias,
    pictures: pictures.map(({ weight, value }) => ({ weight, value })),
    ...(shutter && { shutter }),
    ...(glow > 0 && { glow }),
    ...(captions.length > 0 && { captions }),
  };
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

export const frameHasAlpha = ({ pictures }: Frame): boolean =>
  pictures.some(({ value }) => kindFor(value.mode).isTranslucent(value));

/** Whether the clip's output file needs an alpha channel, which every frame then has. */
export const sceneHasAlpha = (scene: Scene): boolean =>
  scene.tracks.mode.some(({ value }) => kindFor(value).isEverTranslucent(value, scene));
