/** The measures of the inside, which come from the attracting cycle that an orbit settles on. */
import { measure } from './measure.js';

/** Steps of this share of a palette keep each period's color far from those of its neighbors and multiples. */
const GOLDEN_SHARE = (3 - Math.sqrt(5)) / 2;

export const period = measure({
  channels: ['period'],
  finish: (k) => [k.vec(Infinity)],
  ofCycle: ({ period }) => [period],
  position: (period) => period.mul(GOLDEN_SHARE),
  isSymmetric: true,
});

/** From 0 at a component's nucleus to 1 at its edge. */
export const multiplier = measure({
  channels: ['modulus'],
  finish: (k) => [k.vec(Infinity)],
  ofCycle: ({ multiplier }) => [multiplier],
  position: (modulus) => modulus,
  isSymmetric: true,
});
