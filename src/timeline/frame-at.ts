/** A scene's frame at any time. */
import { onceEach } from '../cache/once-each.js';
import { recent } from '../cache/recent.js';
import type { Appearance, Timeline } from '../engine/renderer.js';
import type { Caption } from '../lettering/typesetting.js';
import type { Boxed } from '../numeric/box.js';
import { framesToSeconds } from '../numeric/rate.js';
import { shorterSide } from '../numeric/size.js';
import { strongestOf } from '../numeric/weighted.js';
import { toLinear } from '../palette/color-spaces.js';
import { hasAlpha, type Color } from '../palette/palette.js';
import { viewAt } from '../picture/fields.js';
import { mainPicture, type Frame, type Shutter } from '../picture/picture.js';
import { kindFor } from '../scene/keys/keys.js';
import { partsIn, picturedIn, type Scene } from '../scene/scene.js';
import { captionsAt, type Depicted } from './captions.js';
import { drawingAt, inkOf } from './drawing.js';
import { momentsAt, pictureAt, type SceneMoment } from './moment.js';
import { indexOf, mainStage, stageAt, type Stage } from './stage.js';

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

/** A panel's label has about this size, as a share of the shorter sides of its frame and of its own box. */
const LABEL = { ofFrame: 0.028, ofBox: 0.06 };

function labelsOf({ scene, size, parts }: Stage): Caption[] {
  return parts.flatMap(({ box, value }) => {
    const { label: say, at } = scene.panels[indexOf(value)] ?? {};
    const share = Math.min(LABEL.ofBox, (LABEL.ofFrame * shorterSide(size)) / shorterSide(box));
    // A value heads its panel, clear of any axis or legend. A time stands in the corner that those leave free.
    const isFigure = value.scene.stated.some((key) => /^(axes\.|legend$)/.test(key));
    const place = at !== undefined ? 'bottom-right' : isFigure ? 'top-left' : 'top';
    return say
      ? {
          say,
          place,
          size: share,
          color: inkOf(picturedIn(value.scene)[0]!),
          opacity: 1,
          within: box,
        }
      : [];
  });
}

/** The main picture's moment, and its iterations once they are settled. */
function depictedOn(stage: Stage, frame: Frame): Depicted {
  const { scene, seconds } = mainStage(stage);
  return {
    moment: strongestOf(momentsAt(scene, seconds)),
    iterations: mainPicture(frame).dynamics.iterations,
  };
}

/**
 * A stage's frame. `picturesOn` is called for each of its `picturedOn` in turn. A render gives the pictures once it
 * has settled what depends on their orbits, such as `iterations: auto`.
 */
export function frameOf(
  stage: Stage,
  picturesOn: (stage: Stage) => Frame['pictures'],
  isDraft = false,
): Frame {
  const { scene, seconds, size, level } = stage;
  const moments = momentsAt(scene, seconds);
  const moment = strongestOf(moments);
  const antialias = isDraft ? 1 : scene.antialias;
  function ofPicture(): Frame {
    const pictures = picturesOn(stage).map(({ weight, value }) => ({ weight, value }));
    const shutter = isDraft ? undefined : shutterAt(moment);
    const glow = moment.value('color.glow');
    // The mode may differ between the sides of a cross-fade, and the drawing follows the strongest moment's.
    const picture = strongestOf(pictures.filter(({ value }) => value.mode === moment.mode));
    const drawing = drawingAt(moments, picture, size);
    return {
      size,
      antialias,
      pictures,
      ...(shutter && { shutter }),
      ...(glow > 0 && { glow }),
      ...(drawing && { drawing }),
    };
  }
  function ofParts(): Frame {
    const parts = stage.parts.map((part): Boxed<Frame> => {
      const value = frameOf(part.value, picturesOn, isDraft);
      return {
        ...part,
        value,
        ...(scene.panels.length > 0 && { covers: frameHasAlpha(value) ? 'translucent' : 'opaque' }),
      };
    });
    const background =
      scene.panels.length > 0 && moment.value('layout.background', usualBackground(scene));
    return { size, antialias, pictures: [], parts, ...(background && { background }) };
  }
  const frame = stage.parts.length > 0 ? ofParts() : ofPicture();
  const hasCaptions = Object.keys(scene.captions).length > 0;
  const captions = [
    ...labelsOf(stage),
    ...(hasCaptions ? captionsAt(moment, depictedOn(stage, frame)) : []),
  ];
  return {
    ...frame,
    ...(captions.length > 0 && { captions }),
    ...(level < 1 && { brightness: toLinear(level) }),
    ...(level < 1 && sceneHasAlpha(scene) && { fadesAway: true }),
  };
}

/** The frame at `seconds`. Pure, so any thread or machine can make any frame. */
export const frameAt = (scene: Scene, seconds: number): Frame =>
  frameOf(stageAt(scene, seconds), (stage) => picturesAt(stage.scene, stage.seconds));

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

export const frameHasAlpha = ({ pictures, parts = [], background }: Frame): boolean =>
  background
    ? hasAlpha(background)
    : parts.some(({ value }) => frameHasAlpha(value)) ||
      pictures.some(({ value }) => kindFor(value.mode).isTranslucent(value));

const usualBackground = onceEach((scene: Scene): Color =>
  partsIn(scene).some(sceneHasAlpha) ? [0, 0, 0, 0] : [0, 0, 0],
);

/** Whether the clip's output file needs an alpha channel, which every frame then has. */
export function sceneHasAlpha(scene: Scene): boolean {
  if (scene.shots.length > 0) return partsIn(scene).some(sceneHasAlpha);
  if (scene.panels.length > 0)
    return scene.tracks['layout.background'].some(({ value }) =>
      hasAlpha(value === 'auto' ? usualBackground(scene) : value),
    );
  return scene.tracks.mode.some(({ value }) => kindFor(value).isEverTranslucent(value, scene));
}
