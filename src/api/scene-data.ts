/** A scene written as an object. Its type follows from the key tables. */
import { isMap, isNode, isScalar, isSeq, parseDocument } from 'yaml';
import type { ValueOf } from '../keys/key.js';
import { LIMITS } from '../keys/limits.js';
import { UsageError, type Source } from '../messages/mistakes.js';
import { grouped } from '../messages/wording.js';
import { sizeText, type Size } from '../numeric/size.js';
import type { CLIP_KEYS, KEYFRAME_KEYS, PLAYBACK_KEYS } from '../scene/keys/clip-keys.js';
import type { COMPOUND_KEYS, PICTURE_KEYS } from '../scene/keys/keys.js';
import type { SHOT_KEYS } from '../scene/keys/part-keys.js';
import { fits, mismatch } from './arguments.js';

/** Anything that YAML could say. A string keeps every digit, where a number has about 16. */
export type SceneValue =
  | string
  | number
  | bigint
  | boolean
  | null
  | readonly SceneValue[]
  | { readonly [key: string]: SceneValue | undefined };

/** How a value that is read as `T` may be written. */
type Written<T> = [T] extends [boolean]
  ? boolean
  : [T] extends [string]
    ? string extends T
      ? string | number
      : T
    : [T] extends [number | 'auto' | undefined]
      ? number | bigint | string
      : SceneValue;

type Head<Path> = Path extends `${infer Name}.${string}` ? Name : Path;
type Under<Table, Name extends string> = {
  [Path in keyof Table as Path extends `${Name}.${infer Rest}` ? Rest : never]: Table[Path];
};

/** A table of dotted keys as nested objects. */
type Nested<Table> = {
  readonly [Name in Head<keyof Table & string>]?:
    | (Name extends keyof Table ? Written<ValueOf<Table[Name]>> : never)
    | (keyof Under<Table, Name> extends never ? never : Nested<Under<Table, Name>>);
};

type PictureKeys = typeof PICTURE_KEYS & typeof COMPOUND_KEYS;

type Keyframed = Nested<PictureKeys> & {
  readonly panels?: Readonly<Record<string, Nested<PictureKeys>>>;
};

/** What a scene, a shot and a panel all may have. */
type Part<Keys> = Nested<Keys & PictureKeys> & {
  readonly extends?: string | readonly string[];
  readonly keyframes?: readonly (Nested<typeof KEYFRAME_KEYS> &
    Keyframed & { readonly at: string | number })[];
};

type ClipKeys = typeof CLIP_KEYS;

interface Divided {
  readonly panels?: Readonly<
    Record<string, Part<Pick<ClipKeys, 'antialias' | 'drive' | 'markers'>>>
  >;
  readonly vary?: Readonly<Record<string, SceneValue>>;
}

/** The keys of a scene file, as an object. */
export type SceneData = Part<ClipKeys> &
  Divided & {
    readonly shots?: readonly (Part<typeof SHOT_KEYS & typeof PLAYBACK_KEYS> & Divided)[];
  };

const LARGEST_DENOMINATOR = 1001;

/** A `Scene`'s fps as a scene writes it: 23.976023976… is 24000/1001. */
export function fpsText(fps: number): string {
  if (Number(fps.toFixed(6)) === fps) return String(fps);
  for (let denominator = 2; denominator <= LARGEST_DENOMINATOR; denominator++) {
    const numerator = Math.round(fps * denominator);
    if (numerator / denominator === fps) return `${numerator}/${denominator}`;
  }
  return String(fps);
}

/** A copy of `data` that JSON can hold. A value that YAML cannot express is refused, and its key is named. */
export function plainData(data: unknown, name: string): unknown {
  let values = 0;
  function copy(value: unknown, path: string, depth: number): unknown {
    if (depth > LIMITS.nesting) {
      throw new UsageError(`${name} nests more than ${LIMITS.nesting} deep. Does it hold itself?`);
    }
    if (++values > LIMITS.values) {
      throw new UsageError(`${name} has more than ${grouped(LIMITS.values)} values. Use fewer.`);
    }
    if (typeof value === 'bigint') return String(value);
    if (path === `${name}.fps` && Number.isFinite(value) && !Number.isInteger(value))
      return fpsText(value as number);
    if (value === null || Number.isFinite(value)) return value;
    if (typeof value === 'string' || typeof value === 'boolean') return value;
    if (Array.isArray(value)) {
      return Array.from(value, (item, index) => copy(item, `${path}[${index}]`, depth + 1));
    }
    if (path.endsWith('.size') && fits('size', value)) return sizeText(value as Size);
    if (fits('object', value)) {
      const given = Object.entries(value as object).filter(([, item]) => item !== undefined);
      return Object.fromEntries(
        given.map(([key, item]) => [key, copy(item, `${path}.${key}`, depth + 1)]),
      );
    }
    const finite = 'a finite number, or a string such as "1e400"';
    const wanted = typeof value === 'number' ? finite : 'a string, number, list or plain object';
    throw mismatch(path, wanted, value);
  }
  return copy(data, name, 0);
}

/** Names the places in YAML that was made from an object, as in `scene.keyframes[0].power`. */
export function keyPathsIn(text: string): Source['keyPathAt'] {
  let root: unknown;
  return (start, end) => {
    const holds = (node: unknown): boolean =>
      isNode(node) && !!node.range && node.range[0] <= start && end <= node.range[1];
    function pathIn(node: unknown): string {
      if (isSeq(node)) {
        const index = node.items.findIndex(holds);
        return index < 0 ? '' : `[${index}]${pathIn(node.items[index])}`;
      }
      const pair = isMap(node) && node.items.find(({ key, value }) => holds(key) || holds(value));
      return pair && isScalar(pair.key) ? `.${String(pair.key.value)}${pathIn(pair.value)}` : '';
    }
    root ??= parseDocument(text, { uniqueKeys: false }).contents;
    return `scene${end > 0 ? pathIn(root) : ''}`;
  };
}
