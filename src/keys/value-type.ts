// A type of value: its JSON Schema, and how to read it. These are the general ones.
import { Mistake, type Report } from '../messages/mistakes.js';
import { findName } from '../messages/spelling.js';
import { quoted } from '../messages/wording.js';
import type { ExactComplex } from '../numeric/complex.js';
import type { FileContext } from './files.js';
import { itemsOf, parsed, textOf, type Node } from './node.js';
import { parseComplex, parseCoordinate, parseCount, parseDecimal, parseWhole } from './numbers.js';
import { secondsIn, type Clock } from './times.js';

type JsonType = 'string' | 'number' | 'integer' | 'boolean' | 'array' | 'object' | 'null';

/** The ways of writing a value that scene/keys/patterns.ts describes. */
export type Notation =
  | 'decimal'
  | 'whole'
  | 'count'
  | 'percent'
  | 'complex'
  | 'time'
  | 'size'
  | 'frameSize'
  | 'rate'
  | 'token'
  | 'color';

/** The kinds of text that a value accepts. An empty object accepts no text at all. */
export interface Accepted {
  readonly notation?: Notation;
  readonly names?: readonly string[];
  /** If set, the value may be a formula, with these variables besides those of one or two letters. */
  readonly variables?: readonly string[];
  /** If set, the value may be a path with one of these extensions. */
  readonly extensions?: readonly string[];
}

export interface Schema {
  readonly description?: string;
  readonly type?: JsonType | readonly JsonType[];
  readonly enum?: readonly (string | number | boolean)[];
  readonly examples?: readonly unknown[];
  readonly properties?: Readonly<Record<string, Schema>>;
  readonly additionalProperties?: false | Schema;
  readonly required?: readonly string[];
  readonly items?: Schema;
  readonly minItems?: number;
  readonly maxItems?: number;
  readonly maxLength?: number;
  readonly maxProperties?: number;
  readonly propertyNames?: { readonly pattern: string };
  readonly minimum?: number;
  readonly maximum?: number;
  /**
   * `accepts` and `narrower` are only for the editors' schema. The validator leaves those checks to `read`,
   * whose messages are better. Without `accepts`, any text is allowed.
   */
  readonly accepts?: Accepted;
  readonly narrower?: Schema;
  /** Set if the text is always a path. A value that `accepts` extensions is a path if it has a dot. */
  readonly isPath?: true;
}

export interface Context extends FileContext {
  readonly report: Report;
  /** The names that a formula may use. */
  readonly params: readonly string[];
  /** The shorter side of the frame, before any override. */
  readonly ownSide?: number;
  /** For the times among a picture's values. */
  readonly clock?: Clock;
  /** True at the top of a film. */
  readonly isFilm?: boolean;
}

export interface ValueType<T> {
  readonly schema: Schema;
  /** Throws a `Mistake`. */
  read(node: Node, context: Context): T;
}

/** The forms of a picture's values. `render info` prints each, and a farm checks each, in its own way. */
export type Form =
  | 'real'
  | 'whole'
  | 'choice'
  | 'complex'
  | 'zoom'
  | 'rectangle'
  | 'list'
  | 'expression'
  | 'font'
  | 'color'
  | 'palette'
  | 'tone'
  | 'levels'
  | 'formula'
  | 'coloring'
  | 'words';

/** A type of value that a picture can hold. */
export interface PictureType<T> extends ValueType<T> {
  readonly form: Form;
  /** Whether the value can be switched off, which makes it null. */
  readonly nullable?: boolean;
  /** The range of a number after it is read, if that differs from the range in the schema. */
  readonly range?: readonly [number, number];
}

export const rangeOf = ({ range, schema }: PictureType<unknown>): readonly [number, number] =>
  range ?? [schema.minimum ?? -Infinity, schema.maximum ?? Infinity];

/** Numbers may be text as well: `1_000_000`, or more digits than a double holds. */
export const NUMERIC = ['number', 'string'] as const;

export const inNotation = (notation: Notation): Schema => ({
  type: NUMERIC,
  accepts: { notation },
});

/** A list of exactly so many items. */
export const tupleOf = (count: number): Schema => ({ minItems: count, maxItems: count });

/** The other words for a boolean. */
export const SWITCHES = new Map(
  Object.entries({ yes: 'true', on: 'true', no: 'false', off: 'false' }),
);

export function scalar<T>(
  parse: (text: string) => T,
  notation: Notation,
  examples?: readonly unknown[],
): ValueType<T> {
  return { schema: { ...inNotation(notation), examples }, read: (node) => parsed(node, parse) };
}

export const parseReal = (text: string): number => Number(parseDecimal(text));

const NUMBER_PARSERS = {
  decimal: parseReal,
  whole: parseWhole,
  count: parseCount,
  percent: (text: string) =>
    text.endsWith('%') ? parseReal(text.slice(0, -1)) / 100 : parseReal(text),
};

export function real(
  minimum: number,
  maximum: number,
  notation: keyof typeof NUMBER_PARSERS = 'decimal',
): PictureType<number> {
  const short = (bound: number): string =>
    notation === 'percent'
      ? `${100 * bound}%`
      : Math.abs(bound) < 1e6
        ? String(bound)
        : bound.toExponential().replace('+', '');
  const valueType = scalar((text) => {
    const value = NUMBER_PARSERS[notation](text);
    if (value >= minimum && value <= maximum) return value;
    const cure = `Use a number from ${short(minimum)} to ${short(maximum)}.`;
    throw new Mistake(`${quoted(text)} is out of range. ${cure}`);
  }, notation);
  return { ...valueType, form: 'real', schema: { ...valueType.schema, minimum, maximum } };
}

export function whole(
  minimum: number,
  maximum: number,
  notation: 'whole' | 'count' = 'whole',
): PictureType<number> {
  const valueType = real(minimum, maximum, notation);
  return {
    ...valueType,
    form: 'whole',
    read(node, context) {
      const value = valueType.read(node, context);
      if (Number.isInteger(value) || !Number.isFinite(value)) return value;
      const cure = `Try ${Math.round(value)}.`;
      throw new Mistake(`${quoted(textOf(node))} is not a whole number. ${cure}`, node.place);
    },
  };
}

/** One of `options`. The validator has already refused any other value, and normalized the spelling. */
export function choice<const T extends string | number | boolean>(
  ...options: readonly [T, ...T[]]
): PictureType<T> {
  return {
    form: 'choice',
    schema: { type: typeof options[0] as JsonType, enum: options },
    read: (node) => options.find((option) => String(option) === textOf(node)) ?? options[0],
  };
}

/** A value of this type, or one of `words`, which all mean `meaning`. */
export function orWord<T, const M>(
  valueType: PictureType<T>,
  words: string[],
  meaning: M,
): PictureType<T | M> {
  const { examples = [], accepts } = valueType.schema;
  // `render info` prints JSON's null for a value that is off.
  const names = meaning === null ? [...words, 'null'] : words;
  return {
    form: valueType.form,
    nullable: meaning === null || valueType.nullable,
    range: valueType.range,
    schema: {
      ...valueType.schema,
      examples: [words[0], ...examples],
      accepts: accepts && { ...accepts, names: [...names, ...(accepts.names ?? [])] },
    },
    read: (node, context) =>
      typeof node.value === 'string' && findName(node.value, names)
        ? meaning
        : valueType.read(node, context),
  };
}

export const orAuto = <T>(valueType: PictureType<T>): PictureType<T | 'auto'> =>
  orWord(valueType, ['auto'], 'auto');

/** The same type of value, with some of its schema replaced. */
export const withSchema = <Type extends ValueType<unknown>>(
  valueType: Type,
  parts: Schema,
): Type => ({
  ...valueType,
  schema: { ...valueType.schema, ...parts },
});

/** A number from 0 to 1, or a switch: on means `whenOn`, and off means 0. */
export function share(whenOn: number): PictureType<number> {
  const on = orWord(real(0, 1), ['true', 'on', 'yes'], whenOn);
  const valueType = orWord(on, ['false', 'off', 'no'], 0);
  return withSchema(valueType, { type: [...NUMERIC, 'boolean'], examples: [true, 0.5] });
}

/** A time. It is kept as text, since its meaning depends on the scene's fps and duration. */
export const time: ValueType<string> = {
  schema: { ...inNotation('time'), examples: ['2.5s', '250ms', '1:10', '48f'], minimum: 0 },
  read: textOf,
};

/** A time among a picture's values, in seconds. */
export const seconds: PictureType<number> = {
  form: 'real',
  schema: time.schema,
  read: (node, { clock }) => parsed(node, (text) => secondsIn(text, clock!)),
};

/** A list of a fixed number of reals. A drive may give each its own formula. */
export function listOf(
  item: PictureType<number>,
  example: readonly number[],
): PictureType<readonly number[]> {
  return {
    form: 'list',
    range: rangeOf(item),
    schema: {
      type: 'array',
      items: item.schema,
      examples: [example],
      accepts: {},
      narrower: tupleOf(example.length),
    },
    read: (node, context) =>
      itemsOf(node, example.length, `[${example.join(', ')}]`).map((part) =>
        item.read(part, context),
      ),
  };
}

export const complex: PictureType<ExactComplex> = {
  form: 'complex',
  schema: {
    type: [...NUMERIC, 'array', 'object'],
    items: inNotation('decimal'),
    properties: {
      re: { description: 'The real part.', ...inNotation('decimal') },
      im: { description: 'The imaginary part.', ...inNotation('decimal') },
    },
    additionalProperties: false,
    examples: ['-0.75+0.1i'],
    accepts: { notation: 'complex' },
    narrower: tupleOf(2),
  },
  read(node) {
    if (typeof node.value === 'string') return parsed(node, parseComplex);
    const parts = Array.isArray(node.value)
      ? itemsOf(node, 2, '[-0.75, 0.1]')
      : [node.value.get('re'), node.value.get('im')];
    const [re, im] = parts.map((part) => part && parsed(part, parseCoordinate));
    return { re: re ?? '0', im: im ?? '0' };
  },
};
