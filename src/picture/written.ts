/** Prints a key's value as a scene would write it. */
import type { Coloring } from '../kernel/measures/coloring.js';
import type { PictureKey, PictureKeyTable } from '../keys/key.js';
import { mapText } from '../keys/map.js';
import type { Form } from '../keys/value-type.js';
import { compactText } from '../numeric/complex.js';
import { decimalOf } from '../numeric/exact.js';
import type { Weighted } from '../numeric/weighted.js';
import { hexText } from '../palette/css.js';
import type { Palette } from '../palette/palette.js';
import { changed } from './fields.js';
import type { SharedKeys } from './keys.js';
import type { Moment } from './moment.js';

const asItIs = (value: unknown): unknown => value;

/** How a value of each form is printed. */
const PRINTERS: Record<Form, (value: never) => unknown> = {
  real: asItIs,
  whole: asItIs,
  choice: asItIs,
  rectangle: asItIs,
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
