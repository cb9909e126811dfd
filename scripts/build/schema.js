// Writes the editors' JSON Schema, and compiles with ajv the validators of scenes, of approved frames and of
// the library's arguments, so that none of those loads ajv's compiler. Runs after tsc, since src/ has the schemas.
import { renameSync, writeFileSync } from 'node:fs';
import { _, Ajv } from 'ajv';
import standalone from 'ajv/dist/standalone/index.js';
import { fromRoot } from '../root.js';

/** Parts of a schema that the validator leaves out. */
const FOR_EDITORS = ['accepts', 'narrower', 'description', 'examples', 'isPath'];

/** Replaces the file in one step, since a render may be reading it. */
function write(path, text) {
  const draft = `${path}.${process.pid}`;
  writeFileSync(draft, text);
  renameSync(draft, path);
}

/** A section such as `color` stands in many places, and is defined once so that it is compiled once. */
function forValidator(root) {
  const names = new Map();
  const definitions = {};
  const within = (schema) =>
    JSON.parse(
      JSON.stringify(schema, (key, value) => {
        if (FOR_EDITORS.includes(key)) return undefined;
        return value !== schema && value?.properties ? referenceTo(value) : value;
      }),
    );
  function referenceTo(schema) {
    if (!names.has(schema)) {
      names.set(schema, `s${names.size}`);
      definitions[names.get(schema)] = within(schema);
    }
    return { $ref: `#/definitions/${names.get(schema)}` };
  }
  return { ...within(root), definitions };
}

export async function writeSchema(validatorPath) {
  const { SCENE_SCHEMA } = await import('../../dist/scene/keys/schema.js');
  const { EDITOR_SCHEMA } = await import('../../dist/scene/keys/editor-schema.js');
  write(fromRoot('schemas', 'scene.schema.json'), `${JSON.stringify(EDITOR_SCHEMA, null, 2)}\n`);

  // Scalars reach the validator as text, so that they keep their digits; hence the coercion.
  const ajv = new Ajv({
    allErrors: true,
    allowUnionTypes: true,
    coerceTypes: true,
    inlineRefs: false,
    messages: false,
    code: { source: true },
  });
  write(validatorPath, standalone(ajv, ajv.compile(forValidator(SCENE_SCHEMA))));
}

/** For each value of the keyword `is`, the code that tests for it. A plain object is not a Map or a Date. */
const TYPE_TESTS = {
  Object: (data) => _`Object.prototype.toString.call(${data}) === '[object Object]'`,
  Function: (data) => _`typeof ${data} === 'function'`,
  AbortSignal: (data) => _`${data} instanceof AbortSignal`,
  URL: (data) => _`${data} instanceof URL`,
};

/** Writes a module that exports a validator under the name of each schema. */
function writeValidators(path, schemas) {
  const ajv = new Ajv({
    schemas,
    keywords: [{ keyword: 'is', code: (at) => at.pass(TYPE_TESTS[at.schema](at.data)) }],
    allowUnionTypes: true,
    messages: false,
    code: { source: true },
  });
  write(
    path,
    standalone(ajv, Object.fromEntries(Object.keys(schemas).map((name) => [name, name]))),
  );
}

export async function writeAlbumValidators(path) {
  const { ALBUM_SCHEMAS } = await import('../../dist/review/album-schema.js');
  writeValidators(path, ALBUM_SCHEMAS);
}

export async function writeArgumentValidators(path) {
  const { OPTION_SCHEMAS, VALUE_SCHEMAS } = await import('../../dist/api/argument-schemas.js');
  writeValidators(path, { ...OPTION_SCHEMAS, ...VALUE_SCHEMAS });
}
