/** How a kind of picture reads its keys, without knowing of eases, drives or cross-fades. */
import type { Formula } from '../formula/tree.js';
import type { ColorFormula } from '../kernel/measures/table.js';
import type { SceneMap } from '../keys/formula.js';
import type { FieldName, PictureKey, ValueOf } from '../keys/key.js';
import type { Place } from '../messages/mistakes.js';
import type { ExactComplex } from '../numeric/complex.js';
import type { Rate } from '../numeric/rate.js';
import type { Size } from '../numeric/size.js';
import type { Weighted } from '../numeric/weighted.js';
import type { Wide } from '../numeric/wide.js';
import type { SharedKeys } from './keys.js';

/** A key's value at each of its keyframes. The places are known only while the scene is being checked. */
export type Keyframed<T> = readonly { readonly value: T; readonly place?: Place }[];

export type KeyframesOf<Keys> = { readonly [K in keyof Keys]: Keyframed<ValueOf<Keys[K]>> };

/** What holds for a whole clip, and the keyframes of a table of keys. A `Scene` is one. */
export interface KeyedClip<Keys = SharedKeys> {
  readonly size: Size;
  readonly fps: Rate;
  /** Seconds; 0 for a still. */
  readonly duration: number;
  readonly frames: number;
  readonly still: boolean;
  readonly loop: boolean;
  readonly tracks: KeyframesOf<Keys>;
  /** By name. */
  readonly params: Readonly<Record<string, Keyframed<ExactComplex>>>;
  /** The params that a map or a coloring reads. The others move no orbit, so they are no part of a picture. */
  readonly picturedParams: readonly string[];
  /** The dotted keys whose values are at some time a formula. */
  readonly computed: readonly string[];
  /** The dotted keys that the scene gives a value, at the top, in a keyframe or by an override. */
  readonly stated: readonly string[];
  /** The keys that a formula drives, by dotted key. */
  readonly drives: Readonly<Record<string, { readonly place?: Place; readonly text: string }>>;
}

/** Whether a key may at some time have a value that passes the test. Always true for a driven key. */
export const isEver = <Tracks extends Record<K, Keyframed<unknown>>, K extends string>(
  { tracks, drives }: { readonly tracks: Tracks; readonly drives: object },
  key: K,
  test: (value: Tracks[K][number]['value']) => boolean,
): boolean => key in drives || tracks[key].some(({ value }) => test(value));

/** Whether a key keeps its default throughout the clip. */
export const isLeftOut = (
  { stated, drives }: Pick<KeyedClip, 'stated' | 'drives'>,
  key: string,
): boolean => !stated.includes(key) && !(key in drives);

/** Where a scene first gives a key a value or a drive, if it does. */
export const whereStated = <K extends string>(
  {
    tracks,
    drives,
  }: Pick<KeyedClip, 'drives'> & { readonly tracks: Record<NoInfer<K>, Keyframed<unknown>> },
  key: K,
): Place | undefined => (tracks[key].find(({ place }) => place) ?? drives[key])?.place;

/** A key's type of value, once `auto` is worked out. */
export type Stated<Key> = Exclude<ValueOf<Key>, 'auto'>;

/** A key's value at one time. A key that blends has several values, each with a weight. */
export type Sampled<Key> = Key extends { motion: 'blend' } ? Weighted<Stated<Key>>[] : Stated<Key>;

export interface Viewpoint {
  readonly center: ExactComplex;
  readonly zoom: Wide;
}

/** A clip at one time, on one side of each cross-fade. It gives one picture. timeline/ implements it. */
export interface Moment<Keys = SharedKeys> {
  readonly clip: KeyedClip<Keys>;
  readonly seconds: number;
  readonly mode: string;
  /** The side that this moment takes in each cross-fade, by dotted key. */
  readonly choices: Readonly<Record<string, unknown>>;
  readonly camera: Viewpoint;
  /** A key's value, after its drive. `auto` is the value that the word `auto` has at this moment. */
  value<K extends keyof Keys & string>(
    key: K,
    ...auto: 'auto' extends ValueOf<Keys[K]> ? [Stated<Keys[K]>] : []
  ): Sampled<Keys[K]>;
  /** As `value`, for any dotted key, such as that of a param or a layer. */
  sampled(path: string, auto?: unknown): unknown;
  /** A key's value, with `auto` worked out, and rounded if it must be whole. */
  settled<K extends keyof Keys & string>(key: K): Sampled<Keys[K]>;
  /**
   * The moment at another time, with the same choices. A value that is off at that time, or fading on or off,
   * keeps its present value.
   */
  movedTo(seconds: number): this;
  /** The clip's own moments at another time, whatever their modes: one, or several in a cross-fade. */
  momentsAt(seconds: number): Weighted<Moment>[];
}

/** The type of a value in a picture, where `auto` has been resolved and a formula has lost its text. */
type Held<T> = T extends 'auto'
  ? never
  : T extends ColorFormula
    ? T
    : T extends SceneMap
      ? Formula
      : T;

/** A field for each key of a table. */
export type Fields<Keys> = {
  readonly [K in keyof Keys & string as FieldName<K>]: Keys[K] extends PictureKey<infer T, infer M>
    ? M extends 'blend'
      ? readonly Weighted<Held<T>>[]
      : Held<T>
    : never;
};
