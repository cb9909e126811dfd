import type { Place } from '../messages/mistakes.js';
import type { PictureType, ValueType } from './value-type.js';

export interface Key<T> {
  readonly valueType: ValueType<T>;
  readonly description: string;
}

/** How a value gets from one keyframe to the next. timeline/ carries each of these out. */
type Motion =
  'linear' | 'rectangle' | 'geometric' | 'complex' | 'color' | 'blend' | 'fade' | 'step' | 'camera';

export interface PictureKey<T, M extends Motion = Motion> extends Key<T> {
  readonly valueType: PictureType<T>;
  readonly motion: M;
  /** The default. 'auto' stands for one that follows the picture's other values: see `Autos` in picture/kind.ts. */
  readonly initial: T;
}

export type PictureKeyTable = Readonly<Record<string, PictureKey<unknown>>>;

export function key<T>(valueType: ValueType<T>, description: string): Key<T> {
  return { valueType, description };
}

/** A key that can be keyframed. */
export function moving<T, M extends Motion>(
  valueType: PictureType<T>,
  initial: NoInfer<T>,
  motion: M,
  description: string,
): PictureKey<T, M> {
  return { valueType, initial, motion, description };
}

type CamelCase<Text> = Text extends `${infer Head}.${infer Tail}`
  ? CamelCase<`${Head}-${Tail}`>
  : Text extends `${infer Head}-${infer Tail}`
    ? `${Head}${Capitalize<CamelCase<Tail>>}`
    : Text & string;

export type FieldName<Path> = CamelCase<Path extends `${string}.${infer Rest}` ? Rest : Path>;

/** A key's name in a picture: without its section, and in camel case, as in `minIterations`. */
export function fieldName(path: string): string {
  return path
    .slice(path.indexOf('.') + 1)
    .replace(/[.-](\w)/g, (_, letter: string) => letter.toUpperCase());
}

export type KeyTable = Readonly<Record<string, Key<unknown>>>;

export type ValueOf<K> = K extends Key<infer T> ? T : never;

/** A value, and where it was written. */
export interface Setting<T> {
  readonly value: T;
  readonly place: Place;
  /**
   * Whether the value comes from a location file, in which case a value written in the scene overrides it.
   */
  readonly implied?: boolean;
}

export type Settings<Keys extends KeyTable> = { [K in keyof Keys]?: Setting<ValueOf<Keys[K]>> };
