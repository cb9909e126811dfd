import {
  LAYER_KEY_NAMES,
  LAYER_KEYS,
  layerKey,
  type LayerKeyName,
} from '../scene/keys/color-keys.js';
import type { PictureKey } from '../scene/keys/key.js';
import { PICTURE_KEYS, type PictureKeyName, type PictureValue } from '../scene/keys/keys.js';
import type { Mode } from '../scene/modes/mode.js';
import { MODES } from '../scene/modes/modes.js';
import type { Keyframe, Scene, Track } from '../scene/scene.js';
import { segmentAt, type Segment } from './easing.js';
import type { Weighted } from './frame.js';
import { blend, MOTIONS } from './motions.js';

/** The scene at one time, on one side of each cross-fade. It gives one picture. */
export interface Moment {
  readonly scene: Scene;
  readonly seconds: number;
  /** Its side of each choice, by dotted key. */
  readonly choices: Readonly<Record<string, unknown>>;
}

/** The keys that move by themselves. The camera's two move together. */
export type MovingKey = Exclude<PictureKeyName, 'view.center' | 'view.zoom'>;
export type Stated<K extends MovingKey> = Exclude<PictureValue<K>, 'auto'>;
export type Sampled<K extends MovingKey> = (typeof PICTURE_KEYS)[K]['motion'] extends 'blend'
  ? Weighted<Stated<K>>[]
  : Stated<K>;

/** A key that can be keyframed, with its track in one scene. */
export interface KeyTrack {
  readonly path: string;
  readonly key: PictureKey<unknown>;
  readonly track: Track<unknown>;
}

export const layerTrack = (scene: Scene, layer: string, name: LayerKeyName): KeyTrack => ({
  path: layerKey(layer, name),
  key: LAYER_KEYS[name],
  track: scene.layers[layer]![name],
});

const pictureTrack = (scene: Scene, path: PictureKeyName): KeyTrack => ({
  path,
  key: PICTURE_KEYS[path],
  track: scene.tracks[path],
});

/** The keys that are choices, or that can be switched off, which makes their value null. */
const CHOICES = (Object.keys(PICTURE_KEYS) as PictureKeyName[]).filter(
  (path) => PICTURE_KEYS[path].motion === 'fade' || PICTURE_KEYS[path].valueType.nullable,
);

const choicesIn = (scene: Scene): KeyTrack[] => [
  ...CHOICES.map((path) => pictureTrack(scene, path)),
  ...Object.keys(scene.layers).flatMap((layer) =>
    LAYER_KEY_NAMES.map((name) => layerTrack(scene, layer, name)),
  ),
];

/** Nothing lies between a value and its absence, so that fades like a choice. */
const isSwitched = ({ from, to }: Segment<unknown>): boolean =>
  from.value === null || to.value === null;

/** The moments at a time: one, or one for each combination of the choices that are changing. */
export function momentsAt(scene: Scene, seconds: number): Weighted<Moment>[] {
  let sides: Weighted<Moment['choices']>[] = [{ weight: 1, value: {} }];
  for (const { path, key, track } of choicesIn(scene)) {
    const segment = segmentAt(track, seconds);
    if (key.motion !== 'fade' && !isSwitched(segment)) continue;
    sides = sides.flatMap((side) =>
      blend(segment).map(({ weight, value }) => ({
        weight: side.weight * weight,
        value: { ...side.value, [path]: value },
      })),
    );
  }
  return sides.map(({ weight, value }) => ({ weight, value: { scene, seconds, choices: value } }));
}

/** The same choices at another time. A value that is off then, or fading, stays as it is now. */
export function movedTo(moment: Moment, seconds: number): Moment {
  const choices = { ...moment.choices };
  for (const one of choicesIn(moment.scene))
    if (isSwitched(segmentAt(one.track, seconds))) choices[one.path] = sampled(moment, one);
  return { ...moment, seconds, choices };
}

/** A key's value, moved as its table entry says. `auto` is what the word stands for just now. */
export function valueOf<K extends MovingKey>(
  moment: Moment,
  key: K,
  ...[auto]: 'auto' extends PictureValue<K> ? [Stated<K>] : []
): Sampled<K> {
  return sampled(moment, pictureTrack(moment.scene, key), auto) as Sampled<K>;
}

/** As `valueOf`, for any track. */
export function sampled(
  { seconds, choices }: Moment,
  { path, key, track }: KeyTrack,
  auto?: unknown,
): unknown {
  const { motion, valueType } = key;
  if (motion === 'fade' || motion === 'camera' || path in choices)
    return choices[path] === 'auto' ? auto : choices[path];
  const segment = resolved(segmentAt(track, seconds), ({ value }) =>
    value === 'auto' ? auto : value,
  );
  // The table pairs each key's type with a motion for that type.
  const value = MOTIONS[motion](segment as never);
  if (typeof value !== 'number') return value;
  // An ease that overshoots must not carry a number out of its range.
  const { minimum = -Infinity, maximum = Infinity } = valueType.schema;
  return Math.min(maximum, Math.max(minimum, value));
}

export const modeAt = (moment: Moment): Mode => MODES[valueOf(moment, 'mode')];

/** The segment with `resolve` applied to each keyframe that it looks at. */
export function resolved<T, R>(
  { from, to, progress }: Segment<T>,
  resolve: (keyframe: Keyframe<T>) => R,
): Segment<R> {
  const convert = (keyframe: Keyframe<T>): Keyframe<R> => ({
    ...keyframe,
    value: resolve(keyframe),
  });
  const start = convert(from);
  return {
    from: start,
    to: to === from ? start : convert(to),
    progress: (change) => progress(change && ((a, b) => change(convert(a), convert(b)))),
  };
}
