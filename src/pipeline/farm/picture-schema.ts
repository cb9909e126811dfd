/** The form of a picture that comes over the network. Its fields follow from the tables of keys. */
import type { SchemaObject } from 'ajv';
import {
  ANGLE_KEYS,
  COUNTING_KEYS,
  DENSITY_COLOR_KEYS,
  SAMPLING_KEYS,
} from '../../density/keys.js';
import { TAKES } from '../../density/picture.js';
import { TONE_NAMES } from '../../density/values.js';
import { ESCAPE_COLOR_KEYS, LAYER_KEYS } from '../../escape/keys.js';
import { LONGEST_PERIOD } from '../../formula/hybrid.js';
import { MAX_FORMULA_LENGTH } from '../../formula/parse.js';
import { FUNCTIONS, OPERATORS, PREV } from '../../formula/tree.js';
import { MEASURE_NAMES, measureOf, type MeasureName } from '../../kernel/measures/table.js';
import { fieldName, type PictureKeyTable } from '../../keys/key.js';
import { LIMITS } from '../../keys/limits.js';
import type { Form, Schema } from '../../keys/value-type.js';
import { PALETTE_NAMES } from '../../palette/named.js';
import { DYNAMICS_KEYS, VIEW_KEYS } from '../../picture/keys.js';
import { isOfKind, MODE_NAMES, type ModeKind } from '../../scene/keys/keys.js';
import {
  among,
  between,
  byKind,
  either,
  flag,
  list,
  orNull,
  real,
  record,
  text,
  whole,
} from '../shapes.js';

const MAX_BLEND = 64;
const MAX_KNOTS = 1024;
const MAX_OCTAVES = 4 * LIMITS.exponent;

const blend = (value: SchemaObject): SchemaObject =>
  list(record({ weight: real, value }), 1, MAX_BLEND);
const complex = (part: SchemaObject): SchemaObject => record({ re: part, im: part });
const name = text(LIMITS.sceneBytes, '^[A-Za-z]\\w*$');
const [pair, rgb] = [list(real, 2), list(real, 3, 4)];
const stops = list(record({ at: real, color: rgb }), 1, LIMITS.values);

export const octaves = whole(-MAX_OCTAVES, MAX_OCTAVES);
const decimal = text(LIMITS.locationBytes, '^-?(\\d+(\\.\\d*)?|\\.\\d+)(e[+-]?\\d{1,7})?$');
export const exact = complex(decimal);
const zoom = record({ mantissa: between(1, 2), exponent: octaves });

const formula = { $ref: '#/$defs/formula' };
/** What a schema with a picture in it must have under `$defs`. */
export const DEFINITIONS = {
  formula: byKind(
    record({ kind: among('number'), re: real, im: real }, { digits: decimal, source: formula }),
    record({ kind: among('name'), name: either(name, among(PREV)) }),
    record({ kind: among('negate'), operand: formula }),
    record({ kind: among('call'), name: among(...FUNCTIONS), operand: formula }),
    record({ kind: among(...OPERATORS), left: formula, right: formula }),
    record({
      kind: among('hybrid'),
      maps: list(formula, 2, LONGEST_PERIOD),
      order: list(whole(0, LONGEST_PERIOD), 2, LONGEST_PERIOD),
    }),
  ),
};

/** The schema of each form of value in a picture, given the schema of how a scene writes that value. */
const BUFFER_FORMATS: Record<Form, (written: Schema) => SchemaObject> = {
  // A picture may scale a real number out of its key's range.
  real: () => real,
  whole: ({ minimum, maximum }) => whole(minimum!, maximum!),
  choice: (written) => among(...written.enum!.filter((option) => option !== 'auto')),
  complex: () => exact,
  zoom: () => zoom,
  rectangle: () => complex(pair),
  color: () => rgb,
  palette: () => either(among(...PALETTE_NAMES), record({ stops, cyclic: flag })),
  tone: () => either(among(...TONE_NAMES), list(pair, 2, LIMITS.tonePoints)),
  levels: () => either(among('metered'), pair),
  formula: () => formula,
  words: () => ({ type: 'string' }),
  coloring: () =>
    either(
      among(...MEASURE_NAMES),
      record({
        name: text(MAX_FORMULA_LENGTH),
        formula,
        measures: list(among(...MEASURE_NAMES), 0, MEASURE_NAMES.length),
      }),
    ),
};

function fieldsOf(keys: PictureKeyTable): Record<string, SchemaObject> {
  return Object.fromEntries(
    Object.entries(keys).map(([key, { valueType, motion }]) => {
      const value = BUFFER_FORMATS[valueType.form](valueType.schema);
      const field = motion === 'blend' ? blend(value) : value;
      return [fieldName(key), valueType.nullable ? orNull(field) : field];
    }),
  );
}

export const dynamics = record({
  ...fieldsOf(DYNAMICS_KEYS),
  z0: complex(real),
  exactZ0: orNull(exact),
  safeRadius: real,
  maps: blend(formula),
  params: {
    type: 'object',
    propertyNames: name,
    additionalProperties: exact,
    maxProperties: LIMITS.values,
  },
});

const view = record({ center: exact, zoom, ...fieldsOf(VIEW_KEYS) });

function settingsFor(measure: MeasureName): SchemaObject {
  const parts = Object.entries(measureOf(measure).settings ?? {}).map(
    ([name, setting]) => [name, 'range' in setting ? between(...setting.range) : formula] as const,
  );
  return record(Object.fromEntries(parts));
}

const settings = record(
  {},
  Object.fromEntries(MEASURE_NAMES.map((measure) => [measure, settingsFor(measure)])),
);

const layers = list(record(fieldsOf(LAYER_KEYS)), 0, LIMITS.layers);
const knots = list(real, 2, MAX_KNOTS);
const fit = record({ counts: knots, passes: knots });

function picture(kind: ModeKind, parts: Record<string, SchemaObject>): SchemaObject {
  const mode = among(...MODE_NAMES.filter((known) => isOfKind(known, kind)));
  return record({ mode, dynamics, view, ...parts });
}

export const PICTURES: Record<ModeKind, SchemaObject> = {
  escape: picture('escape', {
    color: record({ ...fieldsOf(ESCAPE_COLOR_KEYS), settings, layers }, { fit }),
  }),
  density: picture('density', {
    turn: record(fieldsOf(ANGLE_KEYS)),
    channels: list(record(fieldsOf(COUNTING_KEYS)), 1, 3),
    sampling: record({
      ...fieldsOf(SAMPLING_KEYS),
      c: orNull(complex(pair)),
      draft: flag,
      take: whole(0, TAKES - 1),
    }),
    domain: orNull(formula),
    color: record({ ...fieldsOf(DENSITY_COLOR_KEYS), gains: list(real, 1, 3) }),
  }),
};
