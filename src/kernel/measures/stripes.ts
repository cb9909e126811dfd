/** Stripe average coloring, after Jussi Härkönen: bands that run along the external rays. */
import { evaluate } from '../../formula/algebra.js';
import { norm } from '../../formula/complex-algebra.js';
import type { Builder } from '../language/builder.js';
import { atan2, largest, sinCos } from '../language/elementary.js';
import type { Vec } from '../language/values.js';
import { extentOf, times, vectorAlgebra, type Point } from '../orbit.js';
import { measure } from './measure.js';
import { fadeOf, memorySetting } from './memory.js';

/** Up to this many stripes, a power of z is quicker than its angle. */
const MOST_MULTIPLIED = 32;
/** Averages lie near ½, so their spread is stretched by this to fill a palette. */
const CONTRAST = 2;

/** sin(s·arg z) for a whole s, which is the imaginary part of (z / |z|)^s. */
function wholeWave(k: Builder, z: Point, stripes: number): Vec {
  const fitting = times(z, extentOf([z]).below(2 ** 50, 1, 2 ** -10 / Math.sqrt(largest(k))));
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
    memory: memorySetting(12),
  },
  fold: {
    // The fading sums of the terms and of their weights, now and one step earlier.
    start: { sum: 0, weight: 0, sumBefore: 0, weightBefore: 0 },
    step(k, { sum, weight }, { z }, { stripes, memory }) {
      const wave = stripes.known
        ? wholeWave(k, z, stripes.known)
        : sinCos(atan2(z.im, z.re).mul(stripes))[0];
      const fade = fadeOf(k, memory);
      return {
        sum: sum.mul(fade).add(wave.clamp(-1, 1).mul(0.5).add(0.5)),
        weight: weight.mul(fade).add(1),
        sumBefore: sum,
        weightBefore: weight,
      };
    },
    join(k, { earlier, later }, { memory }) {
      // The weights of n steps sum to (1 − w^n) / (1 − w).
      const fade = k.vec(1).sub(later.weight.div(memory));
      const [sum, weight] = (['sum', 'weight'] as const).map((part) =>
        earlier[part].mul(fade).add(later[part]),
      );
      return { ...earlier, sum: sum!, weight: weight! };
    },
    // A step's weight falls by at least a factor of e in `memory` steps.
    window: ({ memory }, tolerance) => 1 - memory * Math.log(tolerance),
  },
  channels: ['average'],
  finish(_, end, { sum, weight, sumBefore, weightBefore }) {
    const mean = sum.div(weight);
    const before = weightBefore.above(0).select(sumBefore.div(weightBefore), mean);
    return [mean.add(before.sub(mean).mul(end.nominalOvershoot()))];
  },
  position: (average) => average.sub(0.5).mul(CONTRAST).add(0.5),
  isSmooth: true,
});
