/**
 * The parts of an album's frames.json, as JSON Schemas. The build compiles them with ajv. Unknown keys are
 * allowed, since a later release may add some without changing the format's version.
 */
import type { SchemaObject } from 'ajv';

const text = { type: 'string' };
const texts = (schema: SchemaObject = text): SchemaObject => ({
  type: 'object',
  additionalProperties: schema,
});
const having = (properties: Record<string, SchemaObject>): SchemaObject => ({
  type: 'object',
  properties,
  required: Object.keys(properties),
});

const entry = having({ seconds: { type: 'number' }, size: text, backend: text, values: texts() });

/** The names that a recording gives its files. An album may name no others. */
const recordedFile = { ...text, pattern: /^(sound\.json|[a-z]+-\d+\.\w+)$/.source };

/** A damaged index is still asked for its version, its scene and its files, so each part has a schema. */
export const ALBUM_SCHEMAS = {
  hasVersion: having({ version: { type: 'number' } }),
  hasScene: having({ scene: text }),
  hasFrames: having({ frames: { type: 'array' } }),
  isEntry: entry,
  isRecording: having({ source: text, settings: texts(), files: texts(recordedFile) }),
};
