/** The scene that a caller holds: how it is read, and what can be asked of it. */
import { stringify } from 'yaml';
import { sizeText } from '../numeric/size.js';
import type { Overrides } from '../scene/overrides.js';
import type { Scene as LoadedScene } from '../scene/scene.js';
import { describeAt } from '../timeline/describe.js';
import { parseTime, type parseScene } from '../timeline/load.js';
import { checkOptions, checkValue, mismatch } from './arguments.js';
import { fpsText, keyPathsIn, plainData, type SceneData, type SceneValue } from './scene-data.js';

declare const brand: unique symbol;

/** A scene without mistakes, from `loadScene` or `parseScene`. It never changes. */
export interface Scene {
  readonly [brand]: true;
  /** The file's name without its extension. */
  readonly name: string;
  readonly size: { readonly width: number; readonly height: number };
  readonly fps: number;
  /** Seconds; 0 for a still. */
  readonly duration: number;
  readonly frames: number;
  /** What `render check` would warn of. */
  readonly warnings: readonly string[];
}

/** Seconds, or a time as a scene writes it: `"250ms"`, `"1:10"`, `"48f"`, `"50%"`. */
export type Time = number | string;

export interface LoadOptions {
  /** As `--size`: `"1920x1080"`, `"4k"`. */
  readonly size?: string | Scene['size'];
  /** As `--scale`: multiplies the size, and keeps the shape. */
  readonly scale?: number;
  /** As `--fps`: `60`, `"24000/1001"`. */
  readonly fps?: number | string;
  /** As `--set`: values for the whole clip, by dotted key, such as `{ "view.zoom": 8 }`. */
  readonly set?: Readonly<Record<string, SceneValue | undefined>>;
}

export interface ParseOptions extends LoadOptions {
  /** Names the scene, and paths in it are relative to this. Default: `scene.yaml`. */
  readonly file?: string;
}

interface Loaded {
  readonly scene: LoadedScene;
  readonly overrides: Overrides;
}

const loaded = new WeakMap<Scene, Loaded>();

/** The frozen `Scene` that a caller sees. The loaded scene is kept private, so its type is free to change. */
export function sealed(scene: LoadedScene, overrides: Overrides): Scene {
  const { name, size, fps, duration, frames, warnings } = scene;
  const outside = Object.freeze({
    name,
    size: Object.freeze({ ...size }),
    fps: fps.numerator / fps.denominator,
    duration,
    frames,
    warnings: Object.freeze([...warnings]),
  }) as Scene;
  loaded.set(outside, { scene, overrides });
  return outside;
}

/** The loaded scene behind a caller's `Scene`. Any other object is refused. */
export function unsealed(scene: Scene): Loaded {
  const inside = loaded.get(scene);
  if (inside) return inside;
  throw mismatch('the scene', 'what loadScene or parseScene returned', scene);
}

export function secondsAt(time: Time, scene: LoadedScene): number {
  checkValue('the time', time, 'numeral');
  return parseTime(String(time), scene);
}

export function overridesOf({ size, scale, fps, set = {} }: LoadOptions): Overrides {
  const values = Object.entries(plainData(set, 'set') as Record<string, unknown>);
  return {
    size: typeof size === 'object' ? sizeText(size) : size,
    scale: scale?.toString(),
    optionPrefix: '',
    fps: typeof fps === 'number' ? fpsText(fps) : fps,
    set: values.map(
      ([key, value]) => `${key}=${typeof value === 'string' ? value : JSON.stringify(value)}`,
    ),
  };
}

/** Reads a scene from YAML, or from an object. `read` supplies the files that it may name. */
export function sceneFrom(
  source: string | SceneData,
  options: ParseOptions,
  read: typeof parseScene,
): Scene {
  checkValue('the scene', source, 'source');
  checkOptions('parseScene', options);
  const text =
    typeof source === 'string' ? source : stringify(plainData(source, 'scene'), { lineWidth: 0 });
  const overrides = overridesOf(options);
  const keyPathAt = typeof source === 'string' ? undefined : keyPathsIn(text);
  return sealed(read(text, { file: options.file, overrides, keyPathAt }), overrides);
}

/** The picture's values at one time, under the scene's own keys, as `render info` prints them. */
export interface Values {
  readonly mode: string;
  readonly power: number;
  /** A complex param is a string, as are `julia` and `z0`. */
  readonly params: Readonly<Record<string, number | string>>;
  readonly julia: string | null;
  readonly z0: string;
  readonly iterations: number;
  readonly bailout: number;
  readonly view: {
    /** With every digit. */
    readonly center: string;
    /** A string, since the zoom may be too large for a number. */
    readonly zoom: string;
    readonly rotate: number;
    readonly flip: boolean;
    /** Present only if the scene has a stretch. */
    readonly stretch?: { readonly amount: number; readonly angle: number };
  };
  /** Its keys depend on the mode. */
  readonly color: Readonly<Record<string, unknown>>;
  /** During a cross-fade, each picture. The other keys are then those of the strongest. */
  readonly layers?: readonly (Values & { readonly weight: number })[];
  /** In a film, the shots on screen, numbered from 1, each `at` a time of its own. The other keys are the strongest's. */
  readonly shots?: readonly (Values & {
    readonly shot: number;
    readonly weight: number;
    readonly at: number;
  })[];
  /** By name. The other keys are then those of the first. */
  readonly panels?: Readonly<Record<string, Values>>;
  /** `map`, and the keys of the density modes. */
  readonly [key: string]: unknown;
}

/** The picture's values at a time, with every default worked out. */
export function valuesAt(scene: Scene, time: Time = 0): Values {
  const inside = unsealed(scene).scene;
  // A copy, since some of the values are the scene's own.
  return structuredClone(describeAt(inside, secondsAt(time, inside))) as Values;
}
