/**
 * The measures that average along an orbit. Each is an exponentially weighted mean of a term from 0 to
 * 1, blended across the last step.
 */
import { norm, times } from '../../formula/complex-algebra.js';
import type { End } from '../endings.js';
import type { Builder } from '../language/builder.js';
import { atan2, largest, raise, sinCos } from '../language/elementary.js';
import { selectParts } from '../language/structures.js';
import type { Vec } from '../language/values.js';
import { extentOf, vectorAlgebra } from '../orbit.js';
import { fadeOf, measure, memorySetting, type Running, type Visit } from './measure.js';

/** Averages lie near ½, so their spread is stretched by this to fill a palette. */
const CONTRAST = 2;

const AVERAGE_SETTINGS = { memory: memorySetting(12) };

/** The fading sums of the terms and of their weights, now and one step earlier. */
const NO_TERMS = { sum: 0, weight: 0, sumBefore: 0, weightBefore: 0 };

type Sums = Running<keyof typeof NO_TERMS>;

function withTerm(k: Builder, { sum, weight }: Sums, term: Vec, memory: Vec): Sums {
  const fade = fadeOf(k, memory);
  return {
    sum: sum.mul(fade).add(term.clamp(0, 1)),
    weight: weight.mul(fade).add(1),
    sumBefore: sum,
    weightBefore: weight,
  };
}

function joinSums(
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

/** The steps in which a weight fades to `tolerance`, and one more for the blend across the last step. */
const averageWindow = ({ memory }: { memory: number }, tolerance: number): number =>
  1 + Math.max(1, Math.log(tolerance) / Math.log1p(-1 / memory));

const AVERAGE = {
  channels: ['average'],
  finish(_: Builder, end: End, { sum, weight, sumBefore, weightBefore }: Sums): Vec[] {
    const mean = sum.div(weight);
    const before = weightBefore.above(0).select(sumBefore.div(weightBefore), mean);
    return [mean.add(before.sub(mean).mul(end.overshoot()))];
  },
  position: (average: Vec): Vec => average.sub(0.5).mul(CONTRAST).add(0.5),
  legend: (share: number) => [share, (share - 0.5) * CONTRAST + 0.5] as const,
  isSmooth: true,
};

/**
 * A factor for z, and for values of its size, that keeps their squares in range when z is an orbit's huge
 * last point.
 */
const shrinkFor = (k: Builder, { z, isWithin }: Visit): Vec =>
  isWithin ? k.vec(1) : extentOf([z]).below(2 ** 50, 1, 2 ** -10 / Math.sqrt(largest(k)));

/** Up to this many stripes, a recurrence is quicker than taking the angle. */
const MOST_MULTIPLIED = 32;

/** sin(s·θ) for a whole s, where θ = arg z, by sin((n + 2)θ) = 2·cos 2θ·sin nθ − sin((n − 2)θ). */
function wholeWave(k: Builder, visit: Visit, stripes: number): Vec {
  const z = times(visit.z, shrinkFor(k, visit));
  const size = norm(z).max(1 / largest(k));
  const isOdd = stripes % 2 === 1;
  // An odd s starts from sin θ, and an even s from sin 2θ, which needs no square root.
  const ratio = z.im.div(isOdd ? size.sqrt() : size);
  const factor = ratio
    .mul(isOdd ? ratio : z.im)
    .mul(-4)
    .add(2);
  let wave = isOdd ? ratio : ratio.mul(z.re).twice();
  let before = isOdd ? wave.neg() : k.vec(0);
  for (let n = stripes; n > 2; n -= 2) [before, wave] = [wave, factor.mul(wave).sub(before)];
  return wave;
}

/** Stripe average coloring, after Jussi Härkönen: bands that run along the external rays. */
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
    step(k, sums, visit, { stripes, memory }) {
      const { z } = visit;
      const wave = stripes.known
        ? wholeWave(k, visit, stripes.known)
        : sinCos(atan2(z.im, z.re).mul(stripes))[0];
      return withTerm(k, sums, wave.mul(0.5).add(0.5), memory);
    },
    join: joinSums,
    window: averageWindow,
  },
  ...AVERAGE,
});

/** Where |z − c| is below this share of |c|, as at z1, the bounds all but meet, and the term is ½. */
const THINNEST = 2 ** -20;

/** Triangle inequality average: where |z| lies between ||z − c| − |c|| and |z − c| + |c|. */
export const triangle = measure({
  settings: AVERAGE_SETTINGS,
  fold: {
    start: NO_TERMS,
    step(k, sums, visit, { memory }) {
      const shrink = shrinkFor(k, visit);
      const z = times(visit.z, shrink);
      const side = vectorAlgebra(k).subtract(z, times(visit.c, shrink));
      const [ofSide, ofC] = [norm(side).sqrt(), norm(visit.c).sqrt()];
      // With a = z − c, the term is ½ + (|z| − longer) / (2·shorter). The difference would cancel, but
      // |z|² − longer² is 2a·c + shorter², and dividing that by the shorter side leaves no tiny factor.
      const [shorter, longer] = [ofSide.min(ofC.mul(shrink)), ofSide.max(ofC.mul(shrink))];
      const product = side.re.mul(visit.c.re).add(side.im.mul(visit.c.im));
      const cosine = product.div(ofSide.mul(ofC).max(1 / largest(k)));
      const excess = cosine.mul(longer).add(shorter.mul(0.5)).div(norm(z).sqrt().add(longer));
      const isThin = ofSide.atMost(ofC.mul(shrink).mul(THINNEST)).or(ofC.atMost(0));
      return withTerm(k, sums, isThin.select(0, excess).add(0.5), memory);
    },
    join: joinSums,
    window: averageWindow,
  },
  ...AVERAGE,
});

function turn(from: Vec, to: Vec): Vec {
  const halves = to
    .sub(from)
    .abs()
    .mul(1 / Math.PI);
  return halves.min(halves.neg().add(2));
}

/** Curvature average, after Damien Jones: the turn between two steps, over π. The point before z1 counts as 0. */
export const curvature = measure({
  settings: AVERAGE_SETTINGS,
  fold: {
    // The latest point, and the heading of the step to it. A join also needs the first point, and the heading
    // of the step from that point.
    start: {
      ...NO_TERMS,
      points: 0,
      re: 0,
      im: 0,
      heading: 0,
      firstRe: 0,
      firstIm: 0,
      firstHeading: 0,
    },
    step(k, state, { z }, { memory }) {
      const heading = atan2(z.im.sub(state.im), z.re.sub(state.re));
      const { points } = state;
      return {
        ...withTerm(k, state, points.above(0).keep(turn(state.heading, heading)), memory),
        ...z,
        heading,
        points: points.add(1),
        firstRe: points.below(1, z.re, state.firstRe),
        firstIm: points.below(1, z.im, state.firstIm),
        firstHeading: points.below(2, heading, state.firstHeading),
      };
    },
    join(k, { earlier, later }, settings) {
      const sums = joinSums(k, { earlier, later }, settings);
      const fade = fadeOf(k, settings.memory);
      const between = atan2(later.firstIm.sub(earlier.im), later.firstRe.sub(earlier.re));
      // The later run took its first two turns as if it came from 0.
      const [hasEarlier, hasSecond] = [earlier.points.above(0), later.points.above(1)];
      const first = hasEarlier.keep(turn(earlier.heading, between));
      const fromZero = atan2(later.firstIm, later.firstRe);
      const second = turn(between, later.firstHeading).sub(turn(fromZero, later.firstHeading));
      const mended = hasSecond.select(
        first
          .mul(fade)
          .add(second)
          .mul(raise(fade, later.points.sub(2))),
        first,
      );
      const { firstRe, firstIm } = selectParts(hasEarlier, earlier, later);
      return {
        ...sums,
        re: later.re,
        im: later.im,
        sum: sums.sum.add(mended),
        heading: hasSecond.select(later.heading, between),
        points: earlier.points.add(later.points),
        firstRe,
        firstIm,
        firstHeading: earlier.points.below(
          2,
          hasEarlier.select(between, later.firstHeading),
          earlier.firstHeading,
        ),
      };
    },
    // The first two turns of a window are wrong.
    window: (settings, tolerance) => averageWindow(settings, tolerance) + 2,
  },
  ...AVERAGE,
});
