/** Reads the parts of a picture from a moment, and prints values as a scene would write them. */
import { withoutIdleTerms } from '../formula/polynomial.js';
import type { Coloring } from '../kernel/measures/table.js';
import type { Expression } from '../keys/expression.js';
import type { SceneMap } from '../keys/formula.js';
import {
  fieldName,
  PARAM_PREFIX,
  pathIn,
  type Group,
  type PictureKey,
  type PictureKeyTable,
} from '../keys/key.js';
import { formulaOf, mapText, takesFunction } from '../keys/map.js';
import type { Form } from '../keys/value-type.js';
import type { FontFile } from '../lettering/font.js';
import { approximate, compactText, type ExactComplex } from '../numeric/complex.js';
import { isSameNumber } from '../numeric/decimal-text.js';
import { decimalOf } from '../numeric/exact.js';
import type { Weighted } from '../numeric/weighted.js';
import { hexText } from '../palette/color-spaces.js';
import type { Palette } from '../palette/palette.js';
import { criticalPoint, safeRadius } from './defaults.js';
import { DYNAMICS_KEYS, VIEW_KEYS, type SharedKeys } from './keys.js';
import type { Fields, Moment } from './moment.js';
import type { Dynamics, View } from './picture.js';

/** A key's value, with `change` applied to it, or to each of its parts if it is a blend. */
function changed(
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

/**
 * A function that reads a table's fields at a moment. `prefix` turns the table's keys into full dotted paths.
 */
export function fieldReader<Keys extends PictureKeyTable>(
  keys: Keys,
  prefix = '',
): (moment: Moment) => Fields<Keys> {
  const entries = Object.entries(keys).map(
    ([name, key]) => [fieldName(name), prefix + name, key] as const,
  );
  return (moment) => {
    const fields: Record<string, unknown> = {};
    for (const [field, path, key] of entries) {
      const value: unknown = moment.settled(path as keyof SharedKeys);
      const isFormula = key.valueType.form === 'formula';
      fields[field] = isFormula ? changed(key, value, ({ formula }: SceneMap) => formula) : value;
    }
    return fields as Fields<Keys>;
  };
}

const viewFields = fieldReader(VIEW_KEYS);
const dynamicsFields = fieldReader(DYNAMICS_KEYS);

export const viewAt = (moment: Moment): View => ({ ...moment.camera, ...viewFields(moment) });

export function dynamicsAt(moment: Moment): Dynamics {
  const params = new Map(
    moment.clip.picturedParams.map((name) => [
      name,
      moment.sampled(PARAM_PREFIX + name) as ExactComplex,
    ]),
  );
  const isZero = (name: string): boolean => isSamePoint(params.get(name), ORIGIN);
  const maps = moment.value('map').flatMap(({ weight, value: map }) =>
    takesFunction(map)
      ? moment.value('function').map((f) => ({
          weight: weight * f.weight,
          value: formulaOf(map, f.value),
        }))
      : { weight, value: map.formula },
  );
  const fields = dynamicsFields(moment);
  return {
    ...fields,
    z0: approximate(fields.z0),
    exactZ0: isSamePoint(criticalPoint(moment), fields.z0) ? null : fields.z0,
    safeRadius: safeRadius(moment, fields.bailout),
    maps: maps.map(({ weight, value }) => ({ weight, value: withoutIdleTerms(value, isZero) })),
    params: Object.fromEntries(params),
  };
}

const ORIGIN = { re: '0', im: '0' };

const isSamePoint = (a: ExactComplex | undefined, b: ExactComplex): boolean =>
  a !== undefined && isSameNumber(a.re, b.re) && isSameNumber(a.im, b.im);

const asItIs = (value: unknown): unknown => value;

/** How a value of each form is printed. */
const PRINTERS: Record<Form, (value: never) => unknown> = {
  real: asItIs,
  whole: asItIs,
  choice: asItIs,
  rectangle: asItIs,
  list: asItIs,
  expression: ({ text }: Expression) => text,
  font: ({ name }: FontFile) => name,
  tone: asItIs,
  words: asItIs,
  levels: (levels: unknown) => (levels === 'metered' ? 'auto' : levels),
  complex: compactText,
  zoom: decimalOf,
  color: hexText,
  palette: paletteText,
  formula: mapText,
  coloring: (by: Coloring) => (typeof by === 'string' ? by : by.name),
};

/** A blend of one value is printed as that value. */
export function printed(key: PictureKey<unknown>, value: unknown): unknown {
  const { valueType, motion } = key;
  if (value === null && valueType.schema.examples?.[0] === 'auto' && valueType.form === 'real')
    return 'auto';
  const shown = changed(key, value, PRINTERS[valueType.form]);
  if (motion !== 'blend') return shown;
  const parts = shown as Weighted<unknown>[];
  return parts.length === 1 ? parts[0]!.value : parts;
}

function paletteText(palette: Palette): string | string[] {
  if (typeof palette === 'string') return palette;
  const colors = palette.stops.map(({ color }) => hexText(color));
  return palette.cyclic ? [...colors, colors[0]!] : colors;
}

/** The values of a table's keys at a moment, by dotted key. */
export const writtenKeys = (moment: Moment, keys: PictureKeyTable): Record<string, unknown> =>
  Object.fromEntries(
    Object.entries(keys).map(([path, key]) => [
      path,
      printed(key, moment.settled(path as keyof SharedKeys)),
    ]),
  );

/** The values of one member of a group, by key. `auto` is the value of the word `auto`. */
export function memberAt<Keys extends PictureKeyTable>(
  moment: Moment,
  group: Group<Keys>,
  name: string,
  auto?: unknown,
): Fields<Keys> {
  const read = (key: string): unknown => moment.sampled(pathIn(group, name, key), auto);
  return Object.fromEntries(Object.keys(group.keys).map((key) => [key, read(key)])) as Fields<Keys>;
}
