import type { KeyTable } from '../../keys/key.js';
import { LIMITS } from '../../keys/limits.js';
import type { Schema } from '../../keys/value-type.js';
import { CLIP_KEYS, COMPOUND_KEYS, KEYFRAME_KEYS, PICTURE_KEYS, SECTIONS } from './keys.js';

/** The schemas of the dotted keys that start with `prefix`, nested by section. */
function properties(keys: KeyTable, prefix = ''): Record<string, Schema> {
  const schemas: Record<string, Schema> = {};
  for (const [path, { valueType, description }] of Object.entries(keys)) {
    if (!path.startsWith(prefix)) continue;
    const [name = '', inner] = path.slice(prefix.length).split('.');
    const shorthand = keys[prefix + name];
    schemas[name] ??= inner
      ? {
          description: shorthand?.description ?? SECTIONS[prefix + name],
          // A section is null when all of its lines are commented out.
          type: [...[shorthand?.valueType.schema.type ?? []].flat(), 'object', 'null'],
          properties: properties(keys, `${prefix}${name}.`),
          additionalProperties: false,
          accepts: shorthand?.valueType.schema.accepts,
          minimum: shorthand?.valueType.schema.minimum,
          maximum: shorthand?.valueType.schema.maximum,
        }
      : { description, ...valueType.schema };
  }
  return schemas;
}

const picture = properties({ ...PICTURE_KEYS, ...COMPOUND_KEYS });

/** The source of the compiled validator, and of the editors' schema. */
export const SCENE_SCHEMA: Schema = {
  description: 'An Orbitreel scene: a fractal picture or clip. Every key is optional.',
  type: 'object',
  properties: {
    ...properties(CLIP_KEYS),
    ...picture,
    keyframes: {
      description: 'Values at given times. Each value moves between the keyframes that name it.',
      type: ['array', 'null'],
      maxItems: LIMITS.keyframes,
      items: {
        type: 'object',
        properties: { ...properties(KEYFRAME_KEYS), ...picture },
        required: ['at'],
        additionalProperties: false,
      },
    },
  },
  additionalProperties: false,
};
