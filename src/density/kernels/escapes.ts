/** The first pass over a batch of samples: when each escapes, and so how much of it is plotted. */
import { kernel, type Inputs } from '../../kernel/language/builder.js';
import type { Int } from '../../kernel/language/values.js';
import { interleaveFor } from '../../kernel/loops/cpu.js';
import { inCardioidOrBulb } from '../../kernel/loops/plane.js';
import { sieve } from '../../kernel/loops/sieve.js';
import type { Point } from '../../kernel/orbit.js';
import { endTest, ORBITS, orbitStep, type OrbitShape } from './orbits.js';

export const BATCH = {
  count: 'int',
  cRe: 'f64',
  cIm: 'f64',
  zRe: 'f64',
  zIm: 'f64',
  escapes: 'f64',
} as const;

export const startAt = (
  { cRe, cIm, zRe, zIm }: Inputs<typeof BATCH>,
  at: Int,
): { c: Point; z0: Point } => ({
  c: { re: cRe.load(at), im: cIm.load(at) },
  z0: { re: zRe.load(at), im: zIm.load(at) },
});

/** Fills `escapes` for up to `LIST_ITEMS` samples. */
export const escapesKernel = kernel({
  name: 'escapes',
  signature: { ...ORBITS, ...BATCH },
  precision: ({ precision }: OrbitShape) => precision,
  interleave: ({ step }, target) => interleaveFor({ step }, target),
  build(k, inputs, shape) {
    const step = orbitStep(k, inputs, shape);
    sieve(k, {
      ...inputs,
      endings: endTest(inputs, shape),
      escapeIsFinal: shape.escapeIsFinal,
      start({ at }) {
        const { c, z0 } = startAt(inputs, at);
        return { c, z: step.start(z0), bounded: shape.cardioid ? inCardioidOrBulb(c) : undefined };
      },
      step: (z, c) => step.next(z, c),
      measure: ({ count }) => [count],
      outputs: [inputs.escapes],
    });
  },
});
