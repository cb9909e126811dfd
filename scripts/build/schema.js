// Writes the scene's JSON Schema, and compiles it with ajv into the validator that scenes pass
// through. Runs after tsc, since both follow from the tables in src/scene/keys/keys.ts.
import { renameSync, writeFileSync } from 'node:fs';
import { Ajv } from 'ajv';
import standalone from 'ajv/dist/standalone/index.js';
import { fromRoot } from '../root.js';

/** Replaces the file in one step, since a render may be reading it. */
function write(path, text) {
  const draft = `${path}.${process.pid}`;
  writeFileSync(draft, text);
  renameSync(draft, path);
}

export async function writeSchema(validatorPath) {
  const { SCENE_SCHEMA } = await import('../../dist/scene/keys/schema.js');
  const head = { $schema: 'http://json-schema.org/draft-07/schema#', title: 'Orbitreel scene' };
  const json = `${JSON.stringify({ ...head, ...SCENE_SCHEMA }, null, 2)}\n`;
  write(fromRoot('schemas', 'scene.schema.json'), json);

  // Scalars reach the validator as text, so that they keep their digits; hence the coercion.
  const ajv = new Ajv({
    allErrors: true,
    allowUnionTypes: true,
    coerceTypes: true,
    messages: false,
    code: { source: true },
  });
  write(validatorPath, standalone(ajv, ajv.compile(JSON.parse(json))));
}
