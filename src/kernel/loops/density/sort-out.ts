/** The first pass over a batch of samples: when each escapes, and so how much of it is plotted. */
import type { Inputs, Kernel } from '../../language/builder.js';
import { exponentOf, powerOfTwo } from '../../language/elementary.js';
import type { Int } from '../../language/values.js';
import type { Point } from '../../orbit.js';
import { interleaveFor } from '../escape/cpu.js';
import { inCardioidOrBulb } from '../escape/plane.js';
import { sieve } from '../escape/sieve.js';
import { endTest, lengthsOf, ORBITS, orbitStep, type DensityShape } from './orbits.js';

export const BATCH = {
  count: 'int',
  cRe: 'f64',
  cIm: 'f64',
  zRe: 'f64',
  zIm: 'f64',
  escapes: 'f64',
} as const;

const cAt = ({ cRe, cIm }: Inputs<typeof BATCH>, at: Int): Point => ({
  re: cRe.load(at),
  im: cIm.load(at),
});

const ESCAPES = { ...ORBITS, ...BATCH } as const;

/** Fills `escapes` for up to `LIST_ITEMS` samples. */
export const escapesKernel: Kernel<typeof ESCAPES, DensityShape> = {
  name: 'escapes',
  signature: ESCAPES,
  interleave: ({ step }, target) => interleaveFor({ step }, target),
  build(k, inputs, shape) {
    const step = orbitStep(k, inputs, shape);
    sieve(k, {
      ...inputs,
      endings: endTest(inputs, shape),
      escapeIsFinal: shape.escapeIsFinal,
      start({ at }) {
        const [c, value] = [cAt(inputs, at), { re: inputs.zRe.load(at), im: inputs.zIm.load(at) }];
        return {
          c,
          z: step.start(value),
          bounded: shape.cardioid ? inCardioidOrBulb(c) : undefined,
        };
      },
      step: (z, c) => step.next(z, c),
      measure: ({ count }) => [count],
      outputs: [inputs.escapes],
    });
    return undefined;
  },
};

const RANKS_PER_OCTAVE = 8;
export const RANKS = 32 * RANKS_PER_OCTAVE;

/** Rough costs, in steps of the escape loop: of drawing a sample, and of plotting one step. */
const COSTS = { draw: 30, follow: 5 };

const RANK = { ...ORBITS, ...BATCH, ranks: 'f64', costs: 'f64' } as const;

/** Ranks samples by the logarithm of their plotted length, 0 for none, and estimates their cost. */
export const rankKernel: Kernel<typeof RANK, DensityShape> = {
  name: 'rank',
  signature: RANK,
  interleave: () => 2,
  build(k, inputs, shape) {
    const [skip, limit] = [inputs.skip.spread(), inputs.limit.spread()];
    k.groups(inputs.count, ({ at }) => {
      const count = inputs.escapes.load(at);
      const length = lengthsOf(inputs, shape, count).reduce((a, b) => a.max(b));
      const octave = exponentOf(length);
      const rank = octave.add(length.mul(powerOfTwo(octave.neg()))).mul(RANKS_PER_OCTAVE);
      inputs.ranks.store(at, length.above(skip).keep(rank));
      // Most bounded orbits are seen to cycle well before the limit.
      const steps = count.below(Infinity, count, limit.min(limit.mul(0.1).add(300)));
      const tested = shape.cardioid ? inCardioidOrBulb(cAt(inputs, at)).select(0, steps) : steps;
      inputs.costs.store(at, tested.add(length.mul(COSTS.follow)).add(COSTS.draw));
    });
    return undefined;
  },
};
