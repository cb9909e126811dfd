import { onceEach } from '../cache/once-each.js';
import { namesIn } from '../formula/tree.js';
import type { Weighted } from '../numeric/weighted.js';
import { pathNamed } from '../scene/drives.js';
import { trackAt, type KeyTrack } from '../scene/keys/by-path.js';
import type { PICTURE_KEYS, PictureKeyName, PictureValue } from '../scene/keys/keys.js';
import type { Mode } from '../scene/modes/mode.js';
import { MODES } from '../scene/modes/modes.js';
import type { Keyframe, Scene } from '../scene/scene.js';
import { rangeOf } from '../scene/values/value-type.js';
import { signalAt, type Signal } from '../sound/signals.js';
import { outcomeOf, type Quantity } from './drive.js';
import { segmentAt, type Segment } from './easing.js';
import { choicesAt, choicesIn, isSwitched, type Choices } from './fades.js';
import { MOTIONS } from './motions.js';

/** The scene at one time, on one side of each cross-fade. It gives one picture. */
export interface Moment {
  readonly scene: Scene;
  readonly seconds: number;
  readonly choices: Choices;
  /** Called when a drive gives a result that is invalid for its key. */
  readonly onFault?: (path: string, fault: string, seconds: number) => void;
}

/** The keys that are interpolated independently. The camera's center and zoom are interpolated together. */
export type MovingKey = Exclude<PictureKeyName, 'view.center' | 'view.zoom'>;
export type Stated<K extends MovingKey> = Exclude<PictureValue<K>, 'auto'>;
export type Sampled<K extends MovingKey> = (typeof PICTURE_KEYS)[K]['motion'] extends 'blend'
  ? Weighted<Stated<K>>[]
  : Stated<K>;

/** The moments at a time: one, or several while choices are changing. */
export const momentsAt = (scene: Scene, seconds: number): Weighted<Moment>[] =>
  choicesAt(scene, seconds).map(({ weight, value }) => ({
    weight,
    value: { scene, seconds, choices: value },
  }));

/**
 * The moment at another time, with the same choices. A value that is off at that time, or fading on or off,
 * keeps its present value.
 */
export function movedTo(moment: Moment, seconds: number): Moment {
  const choices = { ...moment.choices };
  const { scene } = moment;
  for (const path of choicesIn(scene))
    if (isSwitched(segmentAt(trackAt(scene, path).track, seconds)))
      choices[path] = keyed(moment, path);
  return { scene, seconds, choices };
}

/**
 * A key's value, interpolated as its table entry says. `auto` is the value that the word `auto` has at this
 * moment.
 */
export function valueOf<K extends MovingKey>(
  moment: Moment,
  key: K,
  ...[auto]: 'auto' extends PictureValue<K> ? [Stated<K>] : []
): Sampled<K> {
  return sampled(moment, key, auto) as Sampled<K>;
}

/** As `valueOf`, for any dotted key. */
export function sampled(moment: Moment, path: string, auto?: unknown): unknown {
  return driven(moment, path, keyed(moment, path, auto) as Quantity | null);
}

const namedValues = onceEach<Moment, Map<string, Quantity>>(() => new Map());

/**
 * The value of a key that a drive names. It is memoized, or a chain of drives would take exponential time.
 */
function named(moment: Moment, path: string): Quantity {
  const values = namedValues(moment);
  if (!values.has(path)) values.set(path, sampled(moment, path) as Quantity);
  return values.get(path)!;
}

/** Applies a key's drive, if it has one, to the key's value. */
export function driven<T extends Quantity | null>(moment: Moment, path: string, value: T): T {
  const { scene } = moment;
  const drive = scene.drives[path];
  if (!drive) return value;
  const t = Math.max(0, Math.min(scene.duration, moment.seconds));
  const own: Record<string, Quantity | null> = {
    t,
    u: scene.still ? 0 : t / scene.duration,
    value,
  };
  const names = namesIn(drive.formula)
    .filter((name) => !(name in drive.literals))
    .map((name) => {
      const other = pathNamed(name);
      if (other) return [name, named(moment, other)] as const;
      return [
        name,
        name in own ? own[name]! : signalAt(scene.sound!, name as Signal, t, scene.fps),
      ] as const;
    });
  const outcome = outcomeOf(drive, names, path, trackAt(scene, path).key.valueType);
  if (outcome.fault) moment.onFault?.(path, outcome.fault, moment.seconds);
  // The drives were checked at the frames' times when the scene was read, but may still fail between frames.
  return (outcome.value ?? value) as T;
}

/** Most keys have one value for the whole clip, which is worked out once. */
const constants = onceEach<Scene, Map<string, unknown>>(() => new Map());

/** A key's value from its keyframes alone, before any drive. */
function keyed(moment: Moment, path: string, auto?: unknown): unknown {
  const known = constants(moment.scene);
  if (known.has(path)) return known.get(path);
  const keyTrack = trackAt(moment.scene, path);
  const value = interpolated(moment, path, keyTrack, auto);
  const { track } = keyTrack;
  if (track.length === 1 && track[0]!.value !== 'auto') known.set(path, value);
  return value;
}

function interpolated(
  { seconds, choices }: Moment,
  path: string,
  { key, track }: KeyTrack,
  auto: unknown,
): unknown {
  const { motion, valueType } = key;
  if (motion === 'fade' || motion === 'camera' || path in choices)
    return choices[path] === 'auto' ? auto : choices[path];
  const segment = resolved(segmentAt(track, seconds), ({ value }) =>
    value === 'auto' ? auto : value,
  );
  // The cast is safe: the table pairs each key's type with a motion for that type.
  const value = MOTIONS[motion](segment as never);
  if (typeof value !== 'number') return value;
  // An ease that overshoots must not carry a number out of its range.
  const [minimum, maximum] = rangeOf(valueType);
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
