/** A scene's values at one time: each key is interpolated between its keyframes, and then driven. */
import { onceEach } from '../cache/once-each.js';
import { expressionOf, type Expression } from '../keys/expression.js';
import { rangeOf } from '../keys/value-type.js';
import type { Weighted } from '../numeric/weighted.js';
import type { PictureKind } from '../picture/kind.js';
import type { Moment, Viewpoint } from '../picture/moment.js';
import type { Picture } from '../picture/picture.js';
import { drivenKey, keysReadBy } from '../scene/drives.js';
import { lengthOf, trackAt, type KeyTrack } from '../scene/keys/by-path.js';
import { kindFor, PICTURE_KEYS, type ModeName, type PictureKeyName } from '../scene/keys/keys.js';
import type { Scene } from '../scene/scene.js';
import { signalAt, SIGNALS } from '../sound/signals.js';
import { depthAt, placeCamera } from './camera.js';
import { bindingsOf, outcomeOf, type Bindings, type Quantity } from './drive.js';
import { choicesAt, choicesIn, isSwitched, type Choices } from './fades.js';
import { MOTIONS, resolved, segmentAt } from './motions.js';

/** The keys that are interpolated independently. The camera's center and zoom are interpolated together. */
export type MovingKey = Exclude<PictureKeyName, 'view.center' | 'view.zoom'>;

export interface SceneMoment extends Moment<Pick<typeof PICTURE_KEYS, MovingKey>> {
  readonly clip: Scene;
  readonly mode: ModeName;
  readonly kind: PictureKind;
  /** The values of the names in a formula. */
  bindings(expression: Expression): Bindings;
}

/** Called when a drive gives a result that is invalid for its key. */
type FaultListener = (path: string, fault: string, seconds: number) => void;

/** Most keys have one value for the whole clip, which is worked out once. */
const constants = onceEach<Scene, Map<string, unknown>>(() => new Map());

/** The length of each list whose items have drives. */
const drivenLists = onceEach(
  (scene: Scene) =>
    new Map(
      Object.keys(scene.drives)
        .map(drivenKey)
        .map((path) => [path, lengthOf(trackAt(scene, path).key)]),
    ),
);

/** A bulb's center has this many digits more than the zoom has decades, for the frame's pixels and any stretch. */
const SPARE_DIGITS = 20;
const ZOOMS_TRIED = 200;
const digits = new WeakMap<Scene, number>();

/** The decimal places that a scene's deepest view needs. */
function digitsFor(scene: Scene): number {
  if (digits.has(scene)) return digits.get(scene)!;
  // The zoom may itself be a formula of a bulb.
  digits.set(scene, SPARE_DIGITS);
  const spread =
    'view.zoom' in scene.drives
      ? Array.from({ length: ZOOMS_TRIED + 1 }, (_, n) => (n * scene.duration) / ZOOMS_TRIED)
      : [];
  const times = [...spread, ...scene.tracks['view.zoom'].map(({ seconds }) => seconds)];
  const decades = times.map((seconds) =>
    depthAt(new TrackedMoment(scene, seconds, choicesAt(scene, seconds)[0]!.value)),
  );
  digits.set(scene, SPARE_DIGITS + Math.ceil(Math.max(0, ...decades)));
  return digits.get(scene)!;
}

class TrackedMoment implements SceneMoment {
  /** Kept, because a deep camera takes long arithmetic and a moment's defaults ask for it repeatedly. */
  private viewpoint?: Viewpoint;
  /** The values of the keys that drives name. Without them, a chain of drives would take exponential time. */
  private named?: Map<string, Quantity>;

  constructor(
    readonly clip: Scene,
    readonly seconds: number,
    readonly choices: Choices,
    private readonly onFault?: FaultListener,
  ) {}

  get mode(): ModeName {
    return this.value('mode');
  }

  get kind(): PictureKind {
    return kindFor(this.mode);
  }

  get camera(): Viewpoint {
    return (this.viewpoint ??= placeCamera(this));
  }

  // `SceneMoment` gives each key's value its type, here and in `settled`.
  value(key: MovingKey, auto?: unknown): never {
    return this.sampled(key, auto) as never;
  }

  sampled(path: string, auto?: unknown): unknown {
    const value = this.keyed(path, auto);
    const length = drivenLists(this.clip).get(path);
    if (!length) return this.driven(path, value as Quantity | null);
    const items = Array.isArray(value) ? (value as number[]) : [];
    return Array.from({ length }, (_, n) => this.driven(`${path}.${n}`, items[n] ?? null) ?? 0);
  }

  settled(key: MovingKey): never {
    // The cast is safe: a kind gets only the moments of its own modes.
    const value = this.sampled(key, this.kind.autos[key]?.(this as never));
    const isWhole = PICTURE_KEYS[key].valueType.form === 'whole';
    return (isWhole ? Math.round(value as number) : value) as never;
  }

  movedTo(seconds: number): this {
    const choices = { ...this.choices };
    for (const { path, track } of choicesIn(this.clip))
      if (isSwitched(segmentAt(track, seconds))) choices[path] = this.keyed(path);
    return new TrackedMoment(this.clip, seconds, choices) as this;
  }

  momentsAt(seconds: number): Weighted<SceneMoment>[] {
    return momentsAt(this.clip, seconds);
  }

  /** Applies a key's drive, if it has one, to the key's value. */
  driven<T extends Quantity | null>(path: string, value: T): T {
    const drive = this.clip.drives[path];
    // The drives were checked at the frames' times when the scene was read, but may still fail between frames.
    return ((drive && this.evaluated(drive, path, value)) ?? value) as T;
  }

  /** The point itself, or else the value of its formula. */
  pointOf<T>(path: string, value: T): T {
    const expression = expressionOf(value);
    return ((expression && this.evaluated(expression, path)) ?? value) as T;
  }

  bindings(expression: Expression, path = '', value?: Quantity | null): Bindings {
    const { clip, seconds } = this;
    const within = (time: number, duration: number): number =>
      Math.max(0, Math.min(duration, time));
    const filmTime = within(seconds + clip.film.offset, clip.film.duration);
    const duration = expression.isOnFilmClock ? clip.film.duration : clip.duration;
    const t = expression.isOnFilmClock ? filmTime : within(seconds, duration);
    const own = new Map<string, Quantity | null | undefined>([
      ['t', t],
      ['u', duration && t / duration],
      ['value', value],
    ]);
    for (const [name, other] of keysReadBy(expression)) {
      const named = (this.named ??= new Map<string, Quantity>());
      if (!named.has(other)) named.set(other, this.sampled(other) as Quantity);
      own.set(name, named.get(other));
    }
    function valueNamed(name: string): Quantity | null | undefined {
      const signal = !own.has(name) && SIGNALS.find((known) => known === name);
      return signal
        ? signalAt(clip.sound!, signal, filmTime, { fps: clip.fps, start: clip.audioStart })
        : own.get(name);
    }
    const { bindings, fault } = bindingsOf(expression, valueNamed, () => digitsFor(clip));
    if (fault) this.onFault?.(path, fault, seconds);
    return bindings;
  }

  private evaluated(
    expression: Expression,
    path: string,
    value?: Quantity | null,
  ): Quantity | undefined {
    const { valueType } = trackAt(this.clip, drivenKey(path)).key;
    const outcome = outcomeOf(expression, this.bindings(expression, path, value), path, valueType);
    if (outcome.fault) this.onFault?.(path, outcome.fault, this.seconds);
    return outcome.value;
  }

  /** A key's value from its keyframes alone, before any drive. */
  private keyed(path: string, auto?: unknown): unknown {
    const known = constants(this.clip);
    if (known.has(path)) return known.get(path);
    const keyTrack = trackAt(this.clip, path);
    const value = this.interpolated(keyTrack, auto);
    const { track } = keyTrack;
    const isFixed =
      track.length === 1 && track[0]!.value !== 'auto' && !this.clip.computed.includes(path);
    if (isFixed) known.set(path, value);
    return value;
  }

  private interpolated({ path, key, track }: KeyTrack, auto: unknown): unknown {
    const { motion, valueType } = key;
    const stated = (value: unknown): unknown =>
      value === 'auto' ? auto : this.pointOf(path, value);
    if (motion === 'fade' || motion === 'camera' || path in this.choices)
      return stated(this.choices[path]);
    const segment = resolved(segmentAt(track, this.seconds), ({ value }) => stated(value));
    // The cast is safe: the table pairs each key's type with a motion for that type.
    const value = MOTIONS[motion](segment as never);
    if (typeof value !== 'number') return value;
    // An ease that overshoots must not carry a number out of its range.
    const [minimum, maximum] = rangeOf(valueType);
    return Math.min(maximum, Math.max(minimum, value));
  }
}

/** The moments at a time: one, or several while choices are changing. */
export const momentsAt = (
  scene: Scene,
  seconds: number,
  onFault?: FaultListener,
): Weighted<SceneMoment>[] =>
  choicesAt(scene, seconds).map(({ weight, value }) => ({
    weight,
    value: new TrackedMoment(scene, seconds, value, onFault),
  }));

/** The picture that a moment gives. */
export const pictureAt = (moment: SceneMoment): Picture => moment.kind.pictureAt(moment);
