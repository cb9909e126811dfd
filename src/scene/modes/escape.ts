import { ESCAPE_COLOR_KEYS } from '../keys/color-keys.js';
import { MEASURE_KEYS } from '../keys/measure-keys.js';
import type { EscapeMode } from './mode.js';

/** The escape-time picture. It is made in tiles, so it keeps no sums. */
export const escape: EscapeMode = {
  kind: 'escape',
  keys: { ...ESCAPE_COLOR_KEYS, ...MEASURE_KEYS },
  planes: 0,
  home: (map, power) => map.home(power),
};
