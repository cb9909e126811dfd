/** Stripe average coloring, after Jussi Härkönen: bands that run along the external rays. */
import { evaluate } from '../../formula/algebra.js';
import { norm } from '../../formula/complex-algebra.js';
import type { Builder } from '../language/builder.js';
import { atan2, largest, sinCos } from '../language/elementary.js';
import type { Vec } from '../language/values.js';
import { times, vectorAlgebra, type Point } from '../orbit.js';
import {
  AVERAGE,
  AVERAGE_SETTINGS,
  averageWindow,
  joinSums,
  NO_TERMS,
  shrinkFor,
  withTerm,
} from './average.js';
import { measure } from './measure.js';

/** Up to this many stripes, a power of z is quicker than its angle. */
const MOST_MULTIPLIED = 32;

/** sin(s·arg z) for a whole s, which is the imaginary part of (z / |z|)^s. */
function wholeWave(k: Builder, z: Point, stripes: number): Vec {
  const fitting = times(z, shrinkFor(k, z));
  const size = norm(fitting).max(1 / largest(k));
  const direction = times(fitting, k.vec(1).div(size.sqrt()));
  const power = {
    kind: '^',
    left: { kind: 'name', name: 'z' },
    right: { kind: 'number', re: stripes, im: 0 },
  } as const;
  return evaluate(power, vectorAlgebra(k), new Map([['z', direction]])).im;
}

export const stripes = measure({
  settings: {
    stripes: {
      description: 'With by: stripes, how many stripes go round each point. Default 5.',
      initial: 5,
      range: [-1000, 1000],
      isCompiled: (value) => Number.isInteger(value) && value > 0 && value <= MOST_MULTIPLIED,
    },
    ...AVERAGE_SETTINGS,
  },
  fold: {
    start: NO_TERMS,
    step(k, sums, { z }, { stripes, memory }) {
      const wave = stripes.known
        ? wholeWave(k, z, stripes.known)
        : sinCos(atan2(z.im, z.re).mul(stripes))[0];
      return withTerm(k, sums, wave.mul(0.5).add(0.5), memory);
    },
    join: joinSums,
    window: averageWindow,
  },
  ...AVERAGE,
});
