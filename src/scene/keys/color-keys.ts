// The keys that color an escape picture.
import { MEASURE_NAMES } from '../../kernel/measures/table.js';
import { LIMITS } from '../limits.js';
import { color, palette } from '../values/color.js';
import { coloring } from '../values/coloring.js';
import { choice, orAuto, orWord, real } from '../values/value-type.js';
import type { Group } from './group.js';
import { moving } from './key.js';

export const PALETTE_KEYS = {
  'color.palette': moving(
    orAuto(palette),
    'auto',
    'blend',
    "A palette's name, a list of CSS colors, or a palette file relative to the scene.",
  ),
};

const by = moving(
  coloring,
  'smooth',
  'fade',
  `What picks the color: ${MEASURE_NAMES.join(', ')}, or a formula of them. Default smooth.`,
);
const cycle = moving(
  orWord(real(-1e6, 1e6), ['auto'], null),
  1,
  'linear',
  'How fast the palette repeats. Default 1. auto fits it to the counts in view.',
);
const offset = moving(
  real(-1e6, 1e6),
  0,
  'linear',
  'Where the palette starts, in passes through it. Default 0.',
);

/** The keys of each layer, under `color.layers.NAME`. */
export const LAYER_KEYS = {
  by,
  palette: PALETTE_KEYS['color.palette'],
  cycle,
  offset,
  opacity: moving(
    real(0, 1),
    1,
    'linear',
    'How much of the layer shows, from 0 to 1 (the default).',
  ),
  blend: moving(
    choice('normal', 'multiply', 'screen', 'overlay', 'soft-light', 'add'),
    'normal',
    'fade',
    'How the layer mixes with what lies under it. Default normal.',
  ),
};

export type LayerKeyName = keyof typeof LAYER_KEYS;

export const LAYER_KEY_NAMES = Object.keys(LAYER_KEYS) as LayerKeyName[];

export const LAYERS: Group<typeof LAYER_KEYS> = {
  section: 'color.layers',
  noun: 'layer',
  example: '{ by: stripes, blend: multiply }',
  keys: LAYER_KEYS,
  most: LIMITS.layers,
  cureForTooMany: 'Remove one, or join two in a formula.',
};

/** Each of these keys becomes a field of an escape picture's `color`. */
export const ESCAPE_COLOR_KEYS = {
  ...PALETTE_KEYS,
  'color.by': by,
  'color.inside': moving(
    color,
    [0, 0, 0],
    'color',
    'The color of points that never escape. Default black. Put a # color in quotes.',
  ),
  'color.cycle': cycle,
  'color.offset': offset,
  'color.shade': moving(real(0, 1), 0, 'linear', 'Relief lighting, from 0 (the default) to 1.'),
  'color.light.angle': moving(
    real(-1e9, 1e9),
    135,
    'linear',
    "Where shade's light comes from, in degrees counter-clockwise from the right. Default 135.",
  ),
  'color.light.height': moving(
    real(5, 90),
    45,
    'linear',
    'Degrees that the light stands above the picture, from 5 to 90. Default 45.',
  ),
  'color.light.gloss': moving(
    real(0, 1),
    0.1,
    'linear',
    'The highlights, from 0 to 1. Default 0.1.',
  ),
};
