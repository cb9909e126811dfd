/** What a kind says of the jobs that it sends to other machines. A picture's fields follow from its keys. */
import type { SchemaObject } from 'ajv';
import { LONGEST_PERIOD } from '../formula/hybrid.js';
import { hasTooManyNodes, MAX_FORMULA_LENGTH } from '../formula/parse.js';
import { children, contains, FUNCTIONS, OPERATORS, PREV, type Formula } from '../formula/tree.js';
import { MEASURE_NAMES } from '../kernel/measures/table.js';
import { fieldName, type PictureKeyTable } from '../keys/key.js';
import { LIMITS } from '../keys/limits.js';
import {
  among,
  assert,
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
} from '../keys/shapes.js';
import type { Form, Schema } from '../keys/value-type.js';
import { ALL_PALETTE_NAMES } from '../palette/named.js';
import { DYNAMICS_KEYS, VIEW_KEYS } from '../picture/keys.js';
import type { Dynamics, Picture } from '../picture/picture.js';
import type { Job, JobKind, JobResult } from './job.js';

const MAX_BLEND = 64;
const MAX_OCTAVES = 4 * LIMITS.exponent;

const blend = (value: SchemaObject): SchemaObject =>
  list(record({ weight: real, value }), 1, MAX_BLEND);
const complex = (part: SchemaObject): SchemaObject => record({ re: part, im: part });
const name = text(LIMITS.sceneBytes, '^[A-Za-z]\\w*$');
const pair = list(real, 2);
const rgb = list(real, 3, 4);
export const rectangle = complex(pair);
const stops = list(record({ at: real, color: rgb }), 1, LIMITS.values);

export const octaves = whole(-MAX_OCTAVES, MAX_OCTAVES);
const decimal = text(LIMITS.locationBytes, '^-?(\\d+(\\.\\d*)?|\\.\\d+)(e[+-]?\\d{1,7})?$');
export const exact = complex(decimal);
const zoom = record({ mantissa: between(1, 2), exponent: octaves });

export const formula = { $ref: '#/$defs/formula' };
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
const FORMS: Record<
  Exclude<Form, 'tone' | 'expression' | 'font'>,
  (written: Schema) => SchemaObject
> = {
  // A picture may scale a real number out of its key's range.
  real: () => real,
  whole: ({ minimum, maximum }) => whole(minimum!, maximum!),
  choice: (written) => among(...written.enum!.filter((option) => option !== 'auto')),
  complex: () => exact,
  zoom: () => zoom,
  rectangle: () => rectangle,
  list: ({ narrower }) => list(real, narrower!.minItems!, narrower!.maxItems),
  color: () => rgb,
  palette: () => either(among(...ALL_PALETTE_NAMES), record({ stops, cyclic: flag })),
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

/** A kind gives the schema of a form that is its `own`. */
export function fieldsOf(
  keys: PictureKeyTable,
  own: Partial<Record<Form, SchemaObject>> = {},
): Record<string, SchemaObject> {
  return Object.fromEntries(
    Object.entries(keys).map(([key, { valueType, motion }]) => {
      const { form, schema } = valueType;
      const value = own[form] ?? FORMS[form as keyof typeof FORMS](schema);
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

/** A kind's picture: the parts that all have, and its own. */
export const pictureOf = (
  modes: readonly string[],
  parts: Record<string, SchemaObject>,
): SchemaObject => record({ mode: among(...modes), dynamics, view, ...parts });

export const side = whole(1, LIMITS.side);
export const size = record({ width: side, height: side });

export function checkFormula(formula: Formula): void {
  assert(!hasTooManyNodes(formula), 'a formula is too long');
  const isHybrid = ({ kind }: Formula): boolean => kind === 'hybrid';
  assert(
    !children(formula).some((part) => contains(part, isHybrid)),
    'a hybrid lies within a formula',
  );
  if (formula.kind === 'hybrid')
    assert(
      formula.order.every((map) => map < formula.maps.length),
      'a hybrid lacks a map',
    );
}

export const checkDynamics = ({ maps }: Dynamics): void =>
  maps.forEach(({ value }) => checkFormula(value));

export const WRONG_SIZE = 'the result has the wrong size';

/** How one kind of job goes to another machine. Kernels check no bounds, so every size and index is checked. */
export interface RemoteJob<K extends JobKind> {
  /** The job's fields besides `kind`. The `input` is one of them. */
  readonly required: Record<string, SchemaObject>;
  readonly optional?: Record<string, SchemaObject>;
  readonly result: SchemaObject;
  /** A large field that many jobs share, which is therefore sent only once. */
  readonly input?: string;
  /** True if other jobs take the result as their `input`. */
  readonly isInput?: boolean;
  /** What to send, if that is not the job itself. Undefined for a job that must run here. */
  sent?(job: Job<K>): Job<K> | undefined;
  /** The bytes of the largest array in the job or its result, if that can be large. */
  largestBytes?(job: Job<K>): number;
  /** Each throws at a fault that a schema cannot find. */
  check(job: Job<K>): void;
  checkResult(job: Job<K>, result: JobResult<K>): void;
}

/** The checks that every job with a picture needs. */
export function checkWork({ picture }: { picture: Picture }): void {
  checkDynamics(picture.dynamics);
}
