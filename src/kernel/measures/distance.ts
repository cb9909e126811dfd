import { norm } from '../../formula/complex-algebra.js';
import { largest, raise } from '../language/elementary.js';
import { measure } from './measure.js';

/** The place in the palette is the distance to this power. */
const EXPONENT = 1 / 3;

/** The distance estimate, stored as a gradient of length 1 / distance. Relief is lit by the same gradient. */
export const distance = measure({
  channels: ['across', 'up'],
  unit: 'gradient',
  finish: (_, end) => end.gradient(),
  value(k, u, v) {
    // The floor keeps a zero gradient from reading as inside. Scaling keeps a faint one's square from
    // underflowing.
    const extent = u
      .abs()
      .max(v.abs())
      .max(1 / largest(k));
    const length = norm({ re: u.div(extent), im: v.div(extent) })
      .max(1)
      .sqrt();
    return k.vec(1).div(extent).div(length);
  },
  position: (u, v) => raise(u.mul(u).add(v.mul(v)).sqrt().mul(0.5), -EXPONENT),
  zoomPower: EXPONENT,
  isSymmetric: true,
  isSmooth: true,
});
