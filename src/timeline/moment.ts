/** A scene's values at one time: each key is interpolated between its keyframes, and then driven. */
import { onceEach } from '../cache/once-each.js';
import { namesIn } from '../formula/tree.js';
import { rangeOf } from '../keys/value-type.js';
import type { Weighted } from '../numeric/weighted.js';
import type { PictureKind } from '../picture/kind.js';
import type { Moment, Viewpoint } from '../picture/moment.js';
import type { Picture } from '../picture/picture.js';
import { pathNamed } from '../scene/drives.js';
import { trackAt, type KeyTrack } from '../scene/keys/by-path.js';
import { kindFor, PICTURE_KEYS, type ModeName, type PictureKeyName } from '../scene/keys/keys.js';
import type { Scene } from '../scene/scene.js';
import { signalAt, type Signal } from '../sound/signals.js';
import { placeCamera } from './camera.js';
import { outcomeOf, type Quantity } from './drive.js';
import { choicesAt, choicesIn, isSwitched, type Choices } from './fades.js';
import { MOTIONS, resolved, segmentAt } from './motions.js';

/** The keys that are interpolated independently. The camera's center and zoom are interpolated together. */
export type MovingKey = Exclude<PictureKeyName, 'view.center' | 'view.zoom'>;

export interface SceneMoment extends Moment<Pick<typeof PICTURE_KEYS, MovingKey>> {
  readonly clip: Scene;
  readonly mode: ModeName;
  readonly kind: PictureKind;
}

/** Called when a drive gives a result that is invalid for its key. */
type FaultListener = (path: string, fault: string, seconds: number) => void;

/** Most keys have one value for the whole clip, which is worked out once. */
const constants = onceEach<Scene, Map<string, unknown>>(() => new Map());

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
    return this.driven(path, this.keyed(path, auto) as Quantity | null);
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
    const { clip } = this;
    const drive = clip.drives[path];
    if (!drive) return value;
    const t = Math.max(0, Math.min(clip.duration, this.seconds));
    const own: Record<string, Quantity | null> = {
      t,
      u: clip.still ? 0 : t / clip.duration,
      value,
    };
    const valueNamed = (name: string): Quantity | null => {
      const other = pathNamed(name);
      if (!other)
        return name in own ? own[name]! : signalAt(clip.sound!, name as Signal, t, clip.fps);
      const named = (this.named ??= new Map<string, Quantity>());
      if (!named.has(other)) named.set(other, this.sampled(other) as Quantity);
      return named.get(other)!;
    };
    const names = namesIn(drive.formula)
      .filter((name) => !(name in drive.literals))
      .map((name) => [name, valueNamed(name)] as const);
    const outcome = outcomeOf(drive, names, path, trackAt(clip, path).key.valueType);
    if (outcome.fault) this.onFault?.(path, outcome.fault, this.seconds);
    // The drives were checked at the frames' times when the scene was read, but may still fail between frames.
    return (outcome.value ?? value) as T;
  }

  /** A key's value from its keyframes alone, before any drive. */
  private keyed(path: string, auto?: unknown): unknown {
    const known = constants(this.clip);
    if (known.has(path)) return known.get(path);
    const keyTrack = trackAt(this.clip, path);
    const value = this.interpolated(keyTrack, auto);
    const { track } = keyTrack;
    if (track.length === 1 && track[0]!.value !== 'auto') known.set(path, value);
    return value;
  }

  private interpolated({ path, key, track }: KeyTrack, auto: unknown): unknown {
    const { motion, valueType } = key;
    const stated = (value: unknown): unknown => (value === 'auto' ? auto : value);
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
