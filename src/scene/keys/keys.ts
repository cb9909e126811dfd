/**
 * Every key that can be keyframed, gathered from the kinds of picture. The schema, the types, the reader and
 * the tracks follow from these tables.
 */
import { CHANNEL_SHORTHANDS, DENSITY_KEYS, DENSITY_SECTIONS } from '../../density/keys.js';
import { DENSITY } from '../../density/kind.js';
import { ESCAPE_KEYS, ESCAPE_SECTIONS, LAYERS } from '../../escape/keys.js';
import { ESCAPE } from '../../escape/kind.js';
import { window, zoom } from '../../keys/geometry.js';
import { key, membersOf, moving, type KeyTable, type ValueOf } from '../../keys/key.js';
import { LIMITS } from '../../keys/limits.js';
import { choice, complex, orAuto, real, share, type Schema } from '../../keys/value-type.js';
import { DYNAMICS_KEYS, MAP_KEYS, VIEW_KEYS } from '../../picture/keys.js';
import type { PictureKind } from '../../picture/kind.js';
import { location } from '../location/file.js';
import { CAPTIONS } from './caption-keys.js';
import { CLIP_KEYS, KEYFRAME_KEYS } from './clip-keys.js';
import { params } from './formulas.js';

/** Scenes and timelines reach a kind's keys, defaults and checks through this table. */
export const KINDS = { escape: ESCAPE, density: DENSITY };

export type ModeKind = keyof typeof KINDS;

export type ModeName = { [Kind in ModeKind]: keyof (typeof KINDS)[Kind]['modes'] }[ModeKind];

const KIND_NAMES = new Map(
  Object.entries(KINDS).flatMap(([kind, { modes }]) =>
    Object.keys(modes).map((mode) => [mode, kind as ModeKind]),
  ),
);

export const MODE_NAMES = [...KIND_NAMES.keys()] as [ModeName, ...ModeName[]];

/** The name of the kind of a picture or a moment. */
export const kindOf = ({ mode }: { readonly mode: string }): ModeKind => KIND_NAMES.get(mode)!;

/** A mode's kind. Its functions must be given only the pictures and moments of that mode. */
export const kindFor = (mode: string): PictureKind => KINDS[kindOf({ mode })];

const SECTIONS: Readonly<Record<string, string>> = {
  output: 'Settings for the encoder.',
  review: 'Which frames "render diff" compares with the approved ones, and how closely.',
  view: 'The part of the plane that the frame shows.',
  'view.stretch': 'A skew, which restores the shapes that a Burning Ship squashes at depth.',
  color: 'How numbers become colors.',
  ...ESCAPE_SECTIONS,
  ...DENSITY_SECTIONS,
};

/** The keys that every mode reads. */
export const COMMON_KEYS = {
  mode: moving(
    choice(...MODE_NAMES),
    'escape',
    'fade',
    'What is drawn: escape (the default) colors by escape time; the others plot where orbits go.',
  ),
  ...MAP_KEYS,
  ...DYNAMICS_KEYS,
  'view.center': moving(
    orAuto(complex),
    'auto',
    'camera',
    'The point in the middle of the frame, to any number of digits. Default: the middle of the set.',
  ),
  'view.zoom': moving(
    orAuto(zoom),
    'auto',
    'camera',
    "The frame's shorter side spans 4 / zoom. The default fits the whole set.",
  ),
  ...VIEW_KEYS,
  'motion-blur': moving(
    share(0.5),
    0,
    'linear',
    "Smears the camera's motion over this share of a frame's time: 0 (the default) to 1. true is 0.5.",
  ),
  'color.glow': moving(
    real(0, 1),
    0,
    'linear',
    'Bloom around what is bright, from 0 (the default) to 1.',
  ),
};

export const PICTURE_KEYS = { ...COMMON_KEYS, ...ESCAPE_KEYS, ...DENSITY_KEYS };

/** Keys that have no track of their own, and instead set the tracks of other keys. */
export const COMPOUND_KEYS = {
  params: key(params, 'Named numbers, real or complex, for use in a formula.'),
  'color.layers': key(membersOf(LAYERS), 'Named layers, which are painted over the base in order.'),
  text: key(membersOf(CAPTIONS), 'Named captions, which are drawn over the picture.'),
  'view.window': key(
    window,
    'A rectangle to fit in the frame, in place of center and zoom: { re: [-2, 1], im: [-1, 1] }.',
  ),
  'view.location': key(
    location,
    "Another program's location file, in place of center, zoom and iterations: .kfr, .toml, .ini, .loc, .xpf, or a picture that carries one.",
  ),
  ...CHANNEL_SHORTHANDS,
};

export type PictureKeyName = keyof typeof PICTURE_KEYS;
export type PictureValue<K extends PictureKeyName> = ValueOf<(typeof PICTURE_KEYS)[K]>;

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
