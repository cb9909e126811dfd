/** A scene once it is read: plain data, with a track of keyframes for each key. */
import type { LAYER_KEYS } from '../escape/keys.js';
import type { Input } from '../keys/files.js';
import type { Window } from '../keys/geometry.js';
import type { ValueOf } from '../keys/key.js';
import type { ExactComplex } from '../numeric/complex.js';
import type { KeyedClip } from '../picture/moment.js';
import type { Sound } from '../sound/signals.js';
import type { CAPTION_KEYS } from './keys/caption-keys.js';
import type { Ease } from './keys/clip-keys.js';
import type { Drive } from './keys/formulas.js';
import type { PictureKeyName, PictureValue } from './keys/keys.js';
import type { ReviewSettings } from './keys/review-keys.js';

export interface Keyframe<T> {
  readonly seconds: number;
  readonly ease: Ease;
  readonly value: T;
  /** Whether this keyframe ends a loop, and so repeats the first keyframe. */
  readonly isSeam?: boolean;
}

/** One value through the clip. Times ascend strictly, and the first is 0. */
export type Track<T> = readonly Keyframe<T>[];

/**
 * A `view.window` is stored in both the center's and the zoom's track. It stays a window, since the zoom that
 * fits it depends on the view's rotation.
 */
export type TrackValue<K extends PictureKeyName> =
  PictureValue<K> | (K extends 'view.center' | 'view.zoom' ? { readonly window: Window } : never);

export type Tracks = { readonly [K in PictureKeyName]: Track<TrackValue<K>> };

type TracksOf<Keys> = { readonly [K in keyof Keys]: Track<ValueOf<Keys[K]>> };

/** A scene's `output` section. */
export interface OutputSettings {
  readonly codec?: string;
  readonly crf?: number;
  readonly preset?: string;
  readonly pixelFormat?: string;
  readonly depth?: 8 | 10 | 16;
  readonly dpi?: number;
}

/** A validated scene, as plain data. */
export interface Scene extends Omit<KeyedClip, 'tracks'> {
  /** The file's name without its extension. */
  readonly name: string;
  readonly source: string;
  /** Every file that was read for the scene, including the scene file itself. */
  readonly inputs: readonly Input[];
  readonly antialias: number | 'auto';
  /** An absolute path. */
  readonly audio: string | undefined;
  /** The audio's signals, if the length or a drive needs them. */
  readonly sound: Sound | undefined;
  readonly output: OutputSettings;
  /** `output.scene`: whether a rendered file carries the scene. */
  readonly isCarried: boolean;
  readonly review: ReviewSettings;
  readonly tracks: Tracks;
  readonly params: Readonly<Record<string, Track<ExactComplex>>>;
  /** The layers by name, from the bottom one up. */
  readonly layers: Readonly<Record<string, TracksOf<typeof LAYER_KEYS>>>;
  readonly captions: Readonly<Record<string, TracksOf<typeof CAPTION_KEYS>>>;
  /** By dotted key. */
  readonly drives: Readonly<Record<string, Drive>>;
  /** The picture keys that an override fixes for the whole clip. */
  readonly pinned: readonly string[];
  /** Notes on what may surprise the user in a render, though it is not a mistake. */
  readonly notes: readonly string[];
  readonly warnings: string[];
}

/** The index of the last keyframe at or before a time, or else 0. */
export function indexHeldAt(track: Track<unknown>, seconds: number): number {
  let [low, high] = [0, track.length - 1];
  while (low < high) {
    const middle = Math.ceil((low + high) / 2);
    if (track[middle]!.seconds <= seconds) low = middle;
    else high = middle - 1;
  }
  return low;
}
