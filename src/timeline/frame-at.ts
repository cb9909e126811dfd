import { approximate } from '../numeric/complex.js';
import { framesToSeconds } from '../numeric/rate.js';
import { ESCAPE_COLOR_KEYS } from '../scene/keys/color-keys.js';
import { DYNAMICS_KEYS, VIEW_KEYS } from '../scene/keys/keys.js';
import type { ModeKind } from '../scene/modes/mode.js';
import type { Scene } from '../scene/scene.js';
import { cameraAt } from './camera.js';
import { cycleFactor } from './defaults.js';
import { densityAt } from './density.js';
import { segmentAt } from './easing.js';
import { fieldReader } from './fields.js';
import type { Dynamics, EscapePicture, Frame, Picture, Shutter, View, Weighted } from './frame.js';
import { layersAt } from './layers.js';
import { fittingOf, lookoutsOf } from './lookouts.js';
import { settingsAt } from './measures.js';
import { modeAt, momentsAt, movedTo, valueOf, type Moment } from './moment.js';
import { MOTIONS } from './motions.js';
import { wantsFit } from './stack.js';

/** The picture's values at `seconds`. Pure, so any thread or machine can render any frame. */
export function frameAt(scene: Scene, seconds: number): Frame {
  const frame = unfittedFrameAt(scene, seconds);
  const fits = frame.pictures.some(({ value }) => wantsFit(value));
  return fits ? { ...frame, fitting: fittingOf(scene, unfittedFrameAt) } : frame;
}

function unfittedFrameAt(scene: Scene, seconds: number): Frame {
  // A fade in a key that a mode does not read gives the same picture twice.
  const pictures = new Map<string, Weighted<Picture>>();
  const lookouts = new Map<string, Weighted<EscapePicture>[]>();
  const moments = momentsAt(scene, seconds);
  for (const { weight, value } of moments) {
    const picture = pictureAt(value);
    const key = moments.length > 1 ? JSON.stringify(picture) : '';
    pictures.set(key, { weight: weight + (pictures.get(key)?.weight ?? 0), value: picture });
    lookouts.set(key, lookoutsOf(value, pictureAt));
  }
  const frame = {
    size: scene.size,
    antialias: scene.antialias,
    pictures: [...pictures.values()],
    lookouts: [...lookouts.values()],
  };
  const strongest = strongestOf(moments);
  const [shutter, glow] = [shutterAt(strongest), valueOf(strongest, 'color.glow')];
  return { ...frame, ...(shutter && { shutter }), ...(glow > 0 && { glow }) };
}

/** Of equals, the first. */
export function strongestOf<T>(parts: readonly Weighted<T>[]): T {
  return parts.reduce((best, part) => (part.weight > best.weight ? part : best)).value;
}

/** The camera's speed is taken over this share of a frame's time. */
const SHUTTER_STEP = 1 / 16;

function shutterAt(moment: Moment): Shutter | undefined {
  const open = valueOf(moment, 'motion-blur');
  if (open === 0) return undefined;
  const step = timeOfFrame(moment.scene, SHUTTER_STEP);
  const neighbors = [moment.seconds - step, moment.seconds + step]
    .filter((seconds) => seconds >= 0)
    .map((seconds) => viewAt(movedTo(moment, seconds)));
  return { view: viewAt(moment), neighbors, steps: open / SHUTTER_STEP };
}

/** The time, in seconds, that a frame shows. Frames count from 0. */
export function timeOfFrame({ fps }: Scene, index: number): number {
  return framesToSeconds(index, fps);
}

const viewFields = fieldReader(VIEW_KEYS);
const dynamicsFields = fieldReader(DYNAMICS_KEYS);
const escapeColorFields = fieldReader(ESCAPE_COLOR_KEYS);

const viewAt = (moment: Moment): View => ({ ...cameraAt(moment), ...viewFields(moment) });

function dynamicsAt(moment: Moment): Dynamics {
  const params = Object.entries(moment.scene.params).map(
    ([name, track]) => [name, MOTIONS.complex(segmentAt(track, moment.seconds))] as const,
  );
  const fields = dynamicsFields(moment);
  return {
    ...fields,
    z0: approximate(fields.z0),
    maps: valueOf(moment, 'map').map(({ weight, value }) => ({ weight, value: value.formula })),
    params: Object.fromEntries(params),
  };
}

/** What a picture of each kind has besides its mode and its view. */
const PARTS: { [K in ModeKind]: (moment: Moment) => Omit<Picture<K>, 'mode' | 'view'> } = {
  escape(moment) {
    const color = escapeColorFields(moment);
    const cycle = color.cycle && color.cycle * cycleFactor(moment);
    return {
      dynamics: dynamicsAt(moment),
      color: { ...color, cycle, layers: layersAt(moment), settings: settingsAt(moment) },
    };
  },
  density(moment) {
    const density = densityAt(moment);
    const iterations = Math.max(...density.channels.map((channel) => channel.iterations));
    return { dynamics: { ...dynamicsAt(moment), iterations }, ...density };
  },
};

export function pictureAt(moment: Moment): Picture {
  const parts = PARTS[modeAt(moment).kind](moment);
  return { mode: valueOf(moment, 'mode'), view: viewAt(moment), ...parts } as Picture;
}
