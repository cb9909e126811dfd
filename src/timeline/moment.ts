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
  /** Its side of each choice. */
  readonly choices: Readonly<Partial<Record<PictureKeyName, unknown>>>;
}

/** The keys that move by themselves. The camera's two move together. */
export type MovingKey = Exclude<PictureKeyName, 'view.center' | 'view.zoom'>;
export type Stated<K extends MovingKey> = Exclude<PictureValue<K>, 'auto'>;
export type Sampled<K extends MovingKey> = (typeof PICTURE_KEYS)[K]['motion'] extends 'blend'
  ? Weighted<Stated<K>>[]
  : Stated<K>;

/** The keys that can be switched off, which makes their value null. */
type SwitchedKey = { [K in MovingKey]: null extends PictureValue<K> ? K : never }[MovingKey];

const SWITCHED_KEYS = (Object.keys(PICTURE_KEYS) as MovingKey[]).filter(
  (key): key is SwitchedKey => PICTURE_KEYS[key].valueType.nullable === true,
);

/** Nothing lies between a value and its absence, so that fades like a choice. */
const isSwitched = ({ from, to }: Segment<unknown>): boolean =>
  from.value === null || to.value === null;

/** The moments at a time: one, or one for each combination of the choices that are changing. */
export function momentsAt(scene: Scene, seconds: number): Weighted<Moment>[] {
  let sides: Weighted<Moment['choices']>[] = [{ weight: 1, value: {} }];
  for (const key of Object.keys(PICTURE_KEYS) as PictureKeyName[]) {
    const segment = segmentAt<unknown>(scene.tracks[key], seconds);
    if (PICTURE_KEYS[key].motion !== 'fade' && !isSwitched(segment)) continue;
    sides = sides.flatMap((side) =>
      blend(segment).map(({ weight, value }) => ({
        weight: side.weight * weight,
        value: { ...side.value, [key]: value },
      })),
    );
  }
  return sides.map(({ weight, value }) => ({ weight, value: { scene, seconds, choices: value } }));
}

/** The same choices at another time. A value that is off then, or fading, stays as it is now. */
export function movedTo(moment: Moment, seconds: number): Moment {
  const choices = { ...moment.choices };
  for (const key of SWITCHED_KEYS) {
    if (isSwitched(segmentAt<unknown>(moment.scene.tracks[key], seconds))) {
      choices[key] = valueOf(moment, key);
    }
  }
  return { ...moment, seconds, choices };
}

/** A key's value, moved as its table entry says. `auto` is what the word stands for just now. */
export function valueOf<K extends MovingKey>(
  { scene, seconds, choices }: Moment,
  key: K,
  ...[auto]: 'auto' extends PictureValue<K> ? [Stated<K>] : []
): Sampled<K> {
  const { motion, valueType } = PICTURE_KEYS[key];
  if (motion === 'fade' || key in choices) {
    return (choices[key] === 'auto' ? auto : choices[key]) as Sampled<K>;
  }
  const track: Track<unknown> = scene.tracks[key];
  const segment = resolved(segmentAt(track, seconds), ({ value }) =>
    value === 'auto' ? auto : value,
  );
  // The table pairs each key's type with a motion for that type.
  const value = MOTIONS[motion](segment as never);
  if (typeof value !== 'number') return value as Sampled<K>;
  // An ease that overshoots must not carry a number out of its range.
  const { minimum = -Infinity, maximum = Infinity } = valueType.schema;
  return Math.min(maximum, Math.max(minimum, value)) as Sampled<K>;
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
