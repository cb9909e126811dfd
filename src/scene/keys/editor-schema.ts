/**
 * The schema that editors get: `SCENE_SCHEMA`, with every spelling that the reader takes and the forms
 * of each value. Only the build loads this.
 */
import { PARAM_PREFIX, pathIn, type PictureKeyTable } from '../../keys/key.js';
import { SWITCHES, type Accepted, type Notation, type Schema } from '../../keys/value-type.js';
import { GROUPS, isNumeric } from './by-path.js';
import { PICTURE_KEYS } from './keys.js';
import { anchored, NOTATIONS, ownPattern, spellings } from './patterns.js';
import { SCENE_SCHEMA } from './schema.js';

type Json = Readonly<Record<string, unknown>>;

const WHOLE_NOTATIONS: readonly Notation[] = ['whole', 'count', 'token'];
const MERGE_KEY = '^<<$';

/**
 * A pattern for a key's other spellings. It excludes the exact name, because validators in strict mode refuse
 * a pattern that also matches a listed key.
 */
const respelled = (name: string): string =>
  `^(?!${name.replaceAll('.', '\\.')}$)${anchored(spellings(name)).slice(1)}`;

const textMatching = (pattern: string): Json => ({ type: 'string', pattern: anchored(pattern) });

/** The schema of a scalar. An editor sees YAML's numbers, booleans and null where our reader sees text. */
function scalarsOf(schema: Schema, accepted: Accepted): Json {
  const { notation, names = [] } = accepted;
  const own = ownPattern(accepted);
  const patterns = [own, notation && NOTATIONS[notation]].flatMap((pattern) =>
    pattern ? new RegExp(anchored(pattern), 'u') : [],
  );
  const takes = (text: string): boolean => patterns.some((pattern) => pattern.test(text));
  const switches = [true, false].filter((value) => takes(String(value)));
  const takesNumbers = takes('111') || names.some((name) => /^\d+$/.test(name));
  const written = [schema.type ?? []].flat();
  const type = [
    ...written.filter((name) => name === 'object' || name === 'array'),
    'string',
    ...(takesNumbers
      ? [notation && WHOLE_NOTATIONS.includes(notation) ? 'integer' : 'number']
      : []),
    ...(switches.length > 0 ? ['boolean'] : []),
    ...(written.includes('null') || names.includes('null') ? ['null'] : []),
  ];
  const anyOf = [
    ...(own ? [textMatching(own)] : []),
    ...(notation ? [{ $ref: `#/definitions/${notation}` }] : []),
    ...(schema.enum ? [{ enum: schema.enum }] : []),
    ...(switches.length > 0 ? [{ enum: switches }] : []),
  ];
  // An editor builds its error message from `then`, which reads better than the patterns would.
  const samples = schema.enum ?? schema.examples?.filter((value) => typeof value === 'string');
  const complaint =
    notation && takesNumbers && notation !== 'color' && notation !== 'token'
      ? { type: 'number' }
      : samples?.length
        ? { enum: samples }
        : { type: 'object' };
  const judged = ['string', 'boolean', ...(schema.enum ? ['number'] : [])];
  return {
    type,
    if: { type: judged, ...(anyOf.length > 0 && { not: { anyOf } }) },
    then: complaint,
  };
}

function acceptedBy({ enum: options, accepts, type }: Schema): Accepted | undefined {
  if (!options) return accepts;
  return { names: [...options.map(String), ...(type === 'boolean' ? SWITCHES.keys() : [])] };
}

/** Where any text is accepted, an editor must accept a number or a boolean too. */
function anyText({ type }: Schema): Json {
  const types = [type ?? []].flat();
  return types.includes('string') ? { type: [...new Set([...types, 'number', 'boolean'])] } : {};
}

/** The JSON pointer of each schema's first use, so that a keyframe's keys can refer to the top-level ones. */
const pointers = new Map<Schema, string>();

function keysOf(
  { properties = {}, required = [], additionalProperties }: Schema,
  pointer: string,
): Json {
  const names = Object.keys(properties);
  const pointerOf = (name: string): string =>
    pointers.get(properties[name]!) ?? `${pointer}/properties/${name}`;
  const listed = names.map((name) => {
    if (pointers.has(properties[name]!)) return [name, { $ref: pointerOf(name) }] as const;
    pointers.set(properties[name]!, pointerOf(name));
    return [name, converted(properties[name]!, pointerOf(name))] as const;
  });
  const others = names.map((name) => [respelled(name), { $ref: pointerOf(name) }] as const);
  const needs = required.map((name) => ({
    if: { type: 'object', propertyNames: { not: { pattern: `${MERGE_KEY}|${respelled(name)}` } } },
    then: { properties: { [name]: true }, required: [name] },
  }));
  return {
    ...(names.length > 0 && { properties: Object.fromEntries(listed) }),
    patternProperties: { ...Object.fromEntries(others), [MERGE_KEY]: true },
    additionalProperties:
      additionalProperties && converted(additionalProperties, `${pointer}/additionalProperties`),
    ...(needs.length > 0 && { allOf: needs }),
  };
}

function converted(written: Schema, pointer: string): Json {
  const schema = { ...written, ...written.narrower };
  const { description, type, examples, minimum, maximum, items, minItems, maxItems } = schema;
  const { maxLength, maxProperties, propertyNames } = schema;
  const accepted = acceptedBy(schema);
  return {
    description,
    type,
    ...(accepted ? scalarsOf(schema, accepted) : anyText(schema)),
    examples: schema.enum ?? examples,
    ...{ minimum, maximum, minItems, maxItems, maxLength, maxProperties, propertyNames },
    items: items && converted(items, `${pointer}/items`),
    ...([type].flat().includes('object') && keysOf(schema, pointer)),
  };
}

/** Stands for any name of a param, a layer or a caption. */
const ANY = '*';

const numbersIn = (keys: PictureKeyTable): string[] =>
  Object.keys(keys).filter((path) => isNumeric(keys[path]!));

const DRIVEN = [
  ...numbersIn(PICTURE_KEYS),
  PARAM_PREFIX + ANY,
  ...GROUPS.flatMap(({ group }) => numbersIn(group.keys).map((key) => pathIn(group, ANY, key))),
];

const FORMULA = {
  description: 'A formula, such as value + 0.2 * bass.',
  type: ['string', 'number', 'array'],
  items: { type: ['string', 'number'] },
};

/** The prefixes of a dotted key: `a`, `a.b` and `a.b.c`. */
const headsOf = (path: string): string[] =>
  path.split('.').map((_, n, steps) => steps.slice(0, n + 1).join('.'));

const driveName = (path: string): string => `drive.${path.replace(ANY, 'NAME')}`;

/** The keys of a section of `drive`. Each may be dotted, nested, or partly both. */
function drivesUnder(prefix: string): Json {
  const inner = DRIVEN.filter((path) => path.startsWith(prefix));
  const heads = [...new Set(inner.flatMap((path) => headsOf(path.slice(prefix.length))))];
  const schemaOf = (head: string): Json => ({
    $ref: `#/definitions/${DRIVEN.includes(prefix + head) ? 'formula' : driveName(prefix + head)}`,
  });
  const patternOf = (head: string): string =>
    head.includes(ANY) ? anchored(head.split(ANY).map(spellings).join('[^.]+')) : respelled(head);
  const named = heads.filter((head) => !head.includes(ANY));
  return {
    properties: Object.fromEntries(named.map((head) => [head, schemaOf(head)])),
    patternProperties: {
      ...Object.fromEntries(heads.map((head) => [patternOf(head), schemaOf(head)])),
      [MERGE_KEY]: true,
      ...(prefix === '' && { '^panels(\\.|$)': true }),
    },
    additionalProperties: false,
  };
}

const driveSections = DRIVEN.flatMap((path) => headsOf(path).slice(0, -1));
const scene = converted(SCENE_SCHEMA, '#');
const keys = scene.properties as Readonly<Record<string, Json>>;

export const EDITOR_SCHEMA: Json = {
  $schema: 'http://json-schema.org/draft-07/schema#',
  title: 'Orbitreel scene',
  ...scene,
  properties: { ...keys, drive: { ...keys.drive, ...drivesUnder('') } },
  definitions: {
    ...Object.fromEntries(
      Object.entries(NOTATIONS).map(([name, text]) => [name, textMatching(text)]),
    ),
    formula: FORMULA,
    ...Object.fromEntries(
      driveSections.map((path) => [
        driveName(path),
        { type: 'object', ...drivesUnder(`${path}.`) },
      ]),
    ),
  },
};
