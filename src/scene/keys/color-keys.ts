// The keys that color an escape picture.
import { MEASURE_NAMES } from '../../kernel/measures/table.js';
import { color, palette } from '../values/color.js';
import { choice, orAuto, real } from '../values/value-type.js';
import { moving } from './key.js';

export const PALETTE_KEYS = {
  'color.palette': moving(
    orAuto(palette),
    'auto',
    'blend',
    "A palette's name, a list of CSS colors, or a palette file relative to the scene.",
  ),
};

/** Each is a field of an escape picture's `color`. */
export const ESCAPE_COLOR_KEYS = {
  ...PALETTE_KEYS,
  'color.by': moving(
    choice(...MEASURE_NAMES),
    'smooth',
    'fade',
    `What picks the color: ${MEASURE_NAMES.join(', ')}. Default smooth.`,
  ),
  'color.inside': moving(
    color,
    [0, 0, 0],
    'color',
    'The color of points that never escape. Default black. Put a # color in quotes.',
  ),
  'color.cycle': moving(real(-1e6, 1e6), 1, 'linear', 'How fast the palette repeats. Default 1.'),
  'color.offset': moving(
    real(-1e6, 1e6),
    0,
    'linear',
    'Where the palette starts, in passes through it. Default 0.',
  ),
  'color.shade': moving(real(0, 1), 0, 'linear', 'Relief lighting, from 0 (the default) to 1.'),
};
