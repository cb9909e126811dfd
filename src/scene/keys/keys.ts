/**
 * Every key that can be keyframed, gathered from the kinds of picture. The schema, the types, the reader and
 * the tracks follow from these tables.
 */
import { CHANNEL_SHORTHANDS, DENSITY_KEYS } from '../../density/keys.js';
import { DENSITY } from '../../density/kind.js';
import { ESCAPE_KEYS, LAYERS } from '../../escape/keys.js';
import { ESCAPE } from '../../escape/kind.js';
import { point } from '../../keys/expression.js';
import { window, zoom } from '../../keys/geometry.js';
import { key, membersOf, moving, type ValueOf } from '../../keys/key.js';
import { choice, orAuto, real, share } from '../../keys/value-type.js';
import { DYNAMICS_KEYS, MAP_KEYS, VIEW_KEYS } from '../../picture/keys.js';
import type { PictureKind } from '../../picture/kind.js';
import { location } from '../location/file.js';
import { CAPTIONS } from './caption-keys.js';
import { params } from './formulas.js';
import { AXES_KEYS, AXES_SHORTHAND, LEGEND_KEY, MARKS } from './mark-keys.js';
import { BOX_KEY, LAYOUT_KEYS } from './part-keys.js';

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
    orAuto(point),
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

/** The keys of what lies over or around a picture, in any mode. */
export const FRAME_KEYS = { ...AXES_KEYS, legend: LEGEND_KEY, ...LAYOUT_KEYS, box: BOX_KEY };

export const PICTURE_KEYS = { ...COMMON_KEYS, ...ESCAPE_KEYS, ...DENSITY_KEYS, ...FRAME_KEYS };

/** Keys that have no track of their own, and instead set the tracks of other keys. */
export const COMPOUND_KEYS = {
  params: key(params, 'Named numbers, real or complex, for use in a formula.'),
  'color.layers': key(membersOf(LAYERS), 'Named layers, which are painted over the base in order.'),
  text: key(membersOf(CAPTIONS), 'Named captions, which are drawn over the picture.'),
  marks: key(
    membersOf(MARKS),
    'Named points, orbits, curves and rays, which are drawn on the plane.',
  ),
  axes: AXES_SHORTHAND,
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
