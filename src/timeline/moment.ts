import { PICTURE_KEYS, type PictureKeyName, type PictureValue } from '../scene/keys/keys.js';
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

type Key = Exclude<PictureKeyName, 'view.center' | 'view.zoom'>;
type Stated<K extends Key> = Exclude<PictureValue<K>, 'auto'>;
type Sampled<K extends Key> = (typeof PICTURE_KEYS)[K]['motion'] extends 'blend'
  ? Weighted<Stated<K>>[]
  : Stated<K>;

/** The keys that can be switched off, which makes their value null. */
const SWITCHED_KEYS = ['julia', 'sampling.z0'] as const;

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
export function valueOf<K extends Key>(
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
