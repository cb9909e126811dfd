/** The shape of a scene, which the compiled validator and the editors' schema are made from. */
import { DENSITY_SECTIONS } from '../../density/keys.js';
import { ESCAPE_SECTIONS } from '../../escape/keys.js';
import type { KeyTable } from '../../keys/key.js';
import { LIMITS } from '../../keys/limits.js';
import type { Schema } from '../../keys/value-type.js';
import { CLIP_KEYS, KEYFRAME_KEYS, PLAYBACK_KEYS } from './clip-keys.js';
import { COMPOUND_KEYS, PICTURE_KEYS } from './keys.js';
import { SHOT_KEYS } from './part-keys.js';

const SECTIONS: Readonly<Record<string, string>> = {
  output: 'Settings for the encoder.',
  review: 'Which frames "render diff" compares with the approved ones, and how closely.',
  view: 'The part of the plane that the frame shows.',
  'view.stretch': 'A skew, which restores the shapes that a Burning Ship squashes at depth.',
  layout: 'How the panels share the frame.',
  color: 'How numbers become colors.',
  ...ESCAPE_SECTIONS,
  ...DENSITY_SECTIONS,
};

/** The schemas of the dotted keys that start with `prefix`, nested by section. */
function properties(keys: KeyTable, prefix = ''): Record<string, Schema> {
  const schemas: Record<string, Schema> = {};
  for (const [path, { valueType, description }] of Object.entries(keys)) {
    if (!path.startsWith(prefix)) continue;
    const [name = ''] = path.slice(prefix.length).split('.');
    const shorthand = keys[prefix + name];
    schemas[name] ??= Object.keys(keys).some((other) => other.startsWith(`${prefix}${name}.`))
      ? {
          description: shorthand?.description ?? SECTIONS[prefix + name],
          // A section is null when all of its lines are commented out.
          type: [...[shorthand?.valueType.schema.type ?? []].flat(), 'object', 'null'],
          properties: properties(keys, `${prefix}${name}.`),
          additionalProperties: false,
          isPath: shorthand?.valueType.schema.isPath,
          accepts: shorthand?.valueType.schema.accepts,
          minimum: shorthand?.valueType.schema.minimum,
          maximum: shorthand?.valueType.schema.maximum,
        }
      : { description, ...valueType.schema };
  }
  return schemas;
}

const { box, layout, ...picture } = properties({ ...PICTURE_KEYS, ...COMPOUND_KEYS });
const { drive, antialias, markers, ...clip } = properties(CLIP_KEYS);
const timing = properties(KEYFRAME_KEYS);

const section = (description: string, keys: Record<string, Schema | undefined>): Schema => ({
  description,
  type: ['object', 'null'],
  properties: keys as Record<string, Schema>,
  additionalProperties: false,
});

const keyframesOf = (keys: Record<string, Schema | undefined>): Schema => ({
  description: 'Values at given times. Each value moves between the keyframes that name it.',
  type: ['array', 'null'],
  maxItems: LIMITS.keyframes,
  items: { ...section('A keyframe.', { ...timing, ...keys }), type: 'object', required: ['at'] },
});

const panelsOf = (keys: Record<string, Schema | undefined>): Schema => ({
  description: 'Named pictures, each in a rectangle of the frame.',
  type: ['object', 'null'],
  additionalProperties: section("A panel. The scene's picture keys are its defaults.", keys),
  narrower: { maxProperties: LIMITS.panels },
});

const path: Schema = { type: 'string', isPath: true };

/** The keys that a scene, a shot and a panel all have. */
const shared = {
  extends: {
    description: 'A scene file to start from, or a list of them. Mappings merge key by key.',
    ...path,
    type: ['string', 'array'],
    items: path,
  } satisfies Schema,
  drive,
  antialias,
  markers,
  ...picture,
};

const panels = panelsOf({ ...shared, box, keyframes: keyframesOf({ ...picture, box }) });

/** The keys of a scene or a shot, which may have panels. */
const divisible = {
  ...shared,
  layout,
  panels,
  vary: {
    description: 'One labeled panel for each value of a key, such as { julia: [0, -1, i] }.',
    type: ['object', 'null'],
    additionalProperties: { description: 'A list of values for this key.' },
  } satisfies Schema,
  keyframes: keyframesOf({ ...picture, layout, panels: panelsOf({ ...picture, box }) }),
};

const playback = Object.entries(clip).filter(([name]) => name in PLAYBACK_KEYS);

export const SHOT_SCHEMA = section("A shot. The film's picture keys are its defaults.", {
  ...properties(SHOT_KEYS),
  ...Object.fromEntries(playback),
  ...divisible,
});

export const PANEL_SCHEMA = panels.additionalProperties as Schema;

export const SCENE_SCHEMA: Schema = {
  ...section('An Orbitreel scene: a fractal picture or clip. Every key is optional.', {
    ...clip,
    ...divisible,
    shots: {
      description: 'The shots of a film, in order.',
      type: ['array', 'null'],
      maxItems: LIMITS.shots,
      items: { ...SHOT_SCHEMA, type: 'object' },
    },
  }),
  type: 'object',
};

/** The schema of a key or an item within a value. It is empty if there is none. */
export function schemaWithin(parent: Schema, key: string): Schema {
  const { properties = {}, additionalProperties } = parent;
  if (parent.items && /^\d+$/.test(key)) return parent.items;
  return Object.hasOwn(properties, key) ? properties[key]! : additionalProperties || {};
}
