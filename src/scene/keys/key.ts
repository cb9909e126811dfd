import type { ValueType } from '../values/value-type.js';

export interface Key<T> {
  readonly valueType: ValueType<T>;
  readonly description: string;
}

/** How a value gets from one keyframe to the next. timeline/ carries each of these out. */
type Motion =
  'linear' | 'rectangle' | 'geometric' | 'complex' | 'color' | 'blend' | 'fade' | 'camera';

export interface PictureKey<T, M extends Motion = Motion> extends Key<T> {
  readonly motion: M;
  /** The default. 'auto' stands for one that follows the picture's other values. */
  readonly initial: T;
}

export function key<T>(valueType: ValueType<T>, description: string): Key<T> {
  return { valueType, description };
}

/** A key that can be keyframed. */
export function moving<T, M extends Motion>(
  valueType: ValueType<T>,
  initial: NoInfer<T>,
  motion: M,
  description: string,
): PictureKey<T, M> {
  return { valueType, initial, motion, description };
}
