/** A scene once it is read: plain data, with a track of keyframes for each key. */
import type { LAYER_KEYS } from '../escape/keys.js';
import type { Expression } from '../keys/expression.js';
import type { Input } from '../keys/files.js';
import type { Window } from '../keys/geometry.js';
import type { ValueOf } from '../keys/key.js';
import type { Clock } from '../keys/times.js';
import type { ExactComplex } from '../numeric/complex.js';
import type { KeyedClip } from '../picture/moment.js';
import type { Sound } from '../sound/signals.js';
import type { CAPTION_KEYS } from './keys/caption-keys.js';
import type { Ease } from './keys/clip-keys.js';
import type { PictureKeyName, PictureValue } from './keys/keys.js';
import type { MARK_KEYS } from './keys/mark-keys.js';
import type { TransitionKind } from './keys/part-keys.js';
import type { ReviewSettings } from './keys/review-keys.js';

export interface Keyframe<T> {
  readonly seconds: number;
  readonly ease: Ease;
  readonly value: T;
  /** Whether this keyframe ends a loop, and so repeats the first keyframe. */
  readonly isSeam?: boolean;
}

/** One value through the clip. Times ascend strictly. The first is 0, unless a shot has the track from its film. */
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

/** A formula that gives a key its value. */
export interface Drive extends Expression {
  /** Present if a film or a panel's scene has it, and passes it down. */
  readonly isInherited?: true;
}

/** In seconds. */
export interface Fade {
  readonly in: number;
  readonly out: number;
}

/** A scene that plays for a part of a film. Times are in seconds. */
export interface Shot {
  readonly scene: Scene;
  /** When it starts, on the film's clock and on its own. */
  readonly start: number;
  readonly from: number;
  readonly duration: number;
  /** The way in, during which the shot before it still plays. Absent for a cut. */
  readonly transition?: { readonly kind: TransitionKind; readonly seconds: number };
}

/** A scene in a rectangle of the frame. */
export interface Panel {
  readonly name: string;
  readonly scene: Scene;
  /** Words at its edge, which tell it from the other panels. */
  readonly label?: string;
  /** The time that it shows throughout, if it does not follow the clock. */
  readonly at?: number;
}

/** A validated scene, as plain data. One with shots or panels has no picture of its own. */
export interface Scene extends Omit<KeyedClip, 'tracks'> {
  /** The file's name without its extension. */
  readonly name: string;
  /** Which shot or panel it is, such as `shot 2, panel julia`. Empty for a whole scene. */
  readonly part: string;
  /** The text as it is written, and the same with the files that it `extends` merged in. A part has neither. */
  readonly source: string;
  readonly merged: string;
  /** Every file that was read for the scene, including the scene file itself. */
  readonly inputs: readonly Input[];
  readonly antialias: number | 'auto';
  /** An absolute path. */
  readonly audio: string | undefined;
  /** The audio's signals, if the length or a drive needs them. */
  readonly sound: Sound | undefined;
  /** The time in the audio at which the whole clip starts. */
  readonly audioStart: number;
  /** The whole clip's time when this scene's own clock is at 0, and the whole clip's length. */
  readonly film: { readonly offset: number; readonly duration: number };
  readonly markers: Clock['markers'];
  /** The time of each item of `keyframes`, in the order in which they are written. */
  readonly keyframeTimes: readonly number[];
  readonly fade: Fade;
  readonly shots: readonly Shot[];
  readonly panels: readonly Panel[];
  readonly output: OutputSettings;
  /** `output.scene`: whether a rendered file carries the scene. */
  readonly isCarried: boolean;
  readonly review: ReviewSettings;
  readonly tracks: Tracks;
  readonly params: Readonly<Record<string, Track<ExactComplex>>>;
  /** The layers by name, from the bottom one up. */
  readonly layers: Readonly<Record<string, TracksOf<typeof LAYER_KEYS>>>;
  readonly captions: Readonly<Record<string, TracksOf<typeof CAPTION_KEYS>>>;
  readonly marks: Readonly<Record<string, TracksOf<typeof MARK_KEYS>>>;
  /** By dotted key. An item of a list has its index after the key. */
  readonly drives: Readonly<Record<string, Drive>>;
  /** The picture keys that an override fixes for the whole clip. */
  readonly pinned: readonly string[];
  /** Notes on what may surprise the user in a render, though it is not a mistake. */
  readonly notes: readonly string[];
  readonly warnings: string[];
}

/** A film's shots, or else a scene's panels. */
export const partsIn = ({ shots, panels }: Scene): Scene[] =>
  [...shots, ...panels].map(({ scene }) => scene);

/** A scene, and all of its shots and panels. */
export const scenesIn = (scene: Scene): Scene[] => [scene, ...partsIn(scene).flatMap(scenesIn)];

/** Those of `scenesIn` that have a picture. */
export const picturedIn = (scene: Scene): Scene[] =>
  scenesIn(scene).filter((one) => partsIn(one).length === 0);

/** A copy of a scene, with a change made to it and to each of its shots and panels. */
export function changedThroughout(scene: Scene, change: (scene: Scene) => Scene): Scene {
  const inner = <T extends Shot | Panel>(part: T): T => ({
    ...part,
    scene: changedThroughout(part.scene, change),
  });
  return { ...change(scene), shots: scene.shots.map(inner), panels: scene.panels.map(inner) };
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
