import type { EscapeMode } from './mode.js';

/** The escape-time picture. It is made in tiles, so it keeps no sums. */
export const escape: EscapeMode = {
  kind: 'escape',
  keys: ['escapeColor', 'measures'],
  planes: 0,
  home: (map, power) => map.home(power),
};
