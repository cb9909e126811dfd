/**
 * What the averages share: an exponentially weighted mean of a term from 0 to 1, blended across the last
 * step.
 */
import type { End } from '../endings/ending.js';
import type { Builder } from '../language/builder.js';
import { largest } from '../language/elementary.js';
import type { Vec } from '../language/values.js';
import { extentOf, type Point } from '../orbit.js';
import type { Running } from './measure.js';
import { fadeOf, memorySetting } from './memory.js';

/** Averages lie near ½, so their spread is stretched by this to fill a palette. */
const CONTRAST = 2;

export const AVERAGE_SETTINGS = { memory: memorySetting(12) };

/** The fading sums of the terms and of their weights, now and one step earlier. */
export const NO_TERMS = { sum: 0, weight: 0, sumBefore: 0, weightBefore: 0 };

type Sums = Running<keyof typeof NO_TERMS>;

export function withTerm(k: Builder, { sum, weight }: Sums, term: Vec, memory: Vec): Sums {
  const fade = fadeOf(k, memory);
  return {
    sum: sum.mul(fade).add(term.clamp(0, 1)),
    weight: weight.mul(fade).add(1),
    sumBefore: sum,
    weightBefore: weight,
  };
}

export function joinSums(
  k: Builder,
  { earlier, later }: { earlier: Sums; later: Sums },
  { memory }: { memory: Vec },
): Sums {
  // The weights of n steps sum to (1 − w^n) / (1 − w).
  const fade = k.vec(1).sub(later.weight.div(memory));
  return {
    ...earlier,
    sum: earlier.sum.mul(fade).add(later.sum),
    weight: earlier.weight.mul(fade).add(later.weight),
  };
}

/** A step's weight falls by at least a factor of e in `memory` steps. */
export const averageWindow = ({ memory }: { memory: number }, tolerance: number): number =>
  1 - memory * Math.log(tolerance);

export const AVERAGE = {
  channels: ['average'],
  finish(_: Builder, end: End, { sum, weight, sumBefore, weightBefore }: Sums): Vec[] {
    const mean = sum.div(weight);
    const before = weightBefore.above(0).select(sumBefore.div(weightBefore), mean);
    return [mean.add(before.sub(mean).mul(end.overshoot()))];
  },
  position: (average: Vec): Vec => average.sub(0.5).mul(CONTRAST).add(0.5),
  isSmooth: true,
};

/**
 * A factor for z, and for values of its size, that keeps their squares in range when z is an orbit's huge
 * last point.
 */
export const shrinkFor = (k: Builder, z: Point): Vec =>
  extentOf([z]).below(2 ** 50, 1, 2 ** -10 / Math.sqrt(largest(k)));
