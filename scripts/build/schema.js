// Writes the editors' JSON Schema, and compiles with ajv the validator that scenes pass
// through. Runs after tsc, since both follow from the tables in src/scene/keys/keys.ts.
import { renameSync, writeFileSync } from 'node:fs';
import { Ajv } from 'ajv';
import standalone from 'ajv/dist/standalone/index.js';
import { fromRoot } from '../root.js';

/** Parts of a schema that the validator leaves out. */
const FOR_EDITORS = ['accepts', 'narrower', 'description', 'examples'];

/** Replaces the file in one step, since a render may be reading it. */
function write(path, text) {
  const draft = `${path}.${process.pid}`;
  writeFileSync(draft, text);
  renameSync(draft, path);
}

export async function writeSchema(validatorPath) {
  const { SCENE_SCHEMA } = await import('../../dist/scene/keys/keys.js');
  const { EDITOR_SCHEMA } = await import('../../dist/scene/keys/editor-schema.js');
  write(fromRoot('schemas', 'scene.schema.json'), `${JSON.stringify(EDITOR_SCHEMA, null, 2)}\n`);

  const json = JSON.stringify(SCENE_SCHEMA, (key, value) =>
    FOR_EDITORS.includes(key) ? undefined : value,
  );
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
