// Writes the scene's JSON Schema, and compiles it with ajv into the validator that scenes pass
// through. Runs after tsc, since both follow from the tables in src/scene/keys.ts.
import { renameSync, writeFileSync } from 'node:fs';
import { Ajv } from 'ajv';
import standalone from 'ajv/dist/standalone/index.js';
import { SCENE_SCHEMA } from '../dist/scene/schema.js';

/** Replaces the file in one step, since a render may be reading it. */
function write(path, text) {
  const file = new URL(path, import.meta.url);
  const draft = new URL(`${path}.${process.pid}`, import.meta.url);
  writeFileSync(draft, text);
  renameSync(draft, file);
}

const head = { $schema: 'http://json-schema.org/draft-07/schema#', title: 'Orbitreel scene' };
const json = `${JSON.stringify({ ...head, ...SCENE_SCHEMA }, null, 2)}\n`;
write('../schemas/scene.schema.json', json);

// Scalars reach the validator as text, so that they keep their digits; hence the coercion.
const ajv = new Ajv({
  allErrors: true,
  allowUnionTypes: true,
  coerceTypes: true,
  messages: false,
  code: { source: true },
});
write('../dist/scene/validator.cjs', standalone(ajv, ajv.compile(JSON.parse(json))));
