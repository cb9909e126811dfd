/** The part of a picture that a table of keys declares. */
import type { Formula } from '../formula/tree.js';
import type { ColorFormula } from '../kernel/measures/coloring.js';
import type { Weighted } from '../numeric/weighted.js';
import { fieldName, type FieldName, type PictureKey } from '../scene/keys/key.js';
import { PICTURE_KEYS } from '../scene/keys/keys.js';
import type { SceneMap } from '../scene/values/formula.js';
import { settled } from './auto.js';
import type { Moment, MovingKey } from './moment.js';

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

/** A key's value, with `change` applied to it, or to each of its parts if it is a blend. */
export function changed(
  key: PictureKey<unknown>,
  sampled: unknown,
  change: (value: never) => unknown,
): unknown {
  if (key.motion !== 'blend') return sampled === null ? null : change(sampled as never);
  return (sampled as Weighted<never>[]).map(({ weight, value }) => ({
    weight,
    value: change(value),
  }));
}

function heldAt(moment: Moment, key: MovingKey): unknown {
  const value = settled(moment, key);
  const isFormula = PICTURE_KEYS[key].valueType.form === 'formula';
  return isFormula ? changed(PICTURE_KEYS[key], value, ({ formula }: SceneMap) => formula) : value;
}

/**
 * A function that reads a table's fields at a moment. `prefix` turns the table's keys into full dotted paths.
 */
export function fieldReader<Keys extends object>(
  keys: Keys,
  prefix = '',
): (moment: Moment) => Fields<Keys> {
  const names = Object.keys(keys).map((key) => [fieldName(key), prefix + key] as const);
  return (moment) => {
    const fields: Record<string, unknown> = {};
    for (const [field, key] of names) fields[field] = heldAt(moment, key as MovingKey);
    return fields as Fields<Keys>;
  };
}
