import { raise } from '../language/elementary.js';
import { measure } from './measure.js';

/** The place in the palette is the distance to this power. */
const EXPONENT = 1 / 3;

/** The distance estimate, as a gradient that is its reciprocal long. Relief is lit by the same gradient. */
export const distance = measure({
  channels: ['across', 'up'],
  unit: 'gradient',
  finish: (_, end) => end.gradient(),
  // Level ground must not read as inside.
  value: (u, v) => Math.min(1 / Math.hypot(u, v), Number.MAX_VALUE),
  position: (u, v) => raise(u.mul(u).add(v.mul(v)).sqrt().mul(0.5), -EXPONENT),
  zoomPower: EXPONENT,
  isSymmetric: true,
  isSmooth: true,
});
