/**
 * The measures that carry nothing along an orbit: they need only its last step or, inside the set, the
 * attracting cycle that it settles on.
 */
import { norm } from '../../formula/complex-algebra.js';
import { pow } from '../../numeric/pow.js';
import { atan2, largest, raise } from '../language/elementary.js';
import type { Vec } from '../language/values.js';
import { measure } from './measure.js';

/** The count at which the palette completes its first pass. */
export const FIRST_PASS_ITERATIONS = 100;
/** A count's place in the palette grows as this power of it. */
export const PASS_EXPONENT = 2 / 3;

/**
 * At depth, a whole view can lie within a few dozen counts of one large count, where the palette moves
 * slowly. A ripple back and forth along the palette keeps such views legible. It fades in around count
 * `onset`.
 */
const RIPPLE = { period: 36, passes: 0.13, onset: 600 };

/** Counts spread as they grow, and the exponent slows the palette to match. */
const passesAt = (count: Vec): Vec => raise(count.mul(1 / FIRST_PASS_ITERATIONS), PASS_EXPONENT);

function ripple(count: Vec): Vec {
  const phase = count.mul(1 / RIPPLE.period);
  // A triangle wave from −1 to 1, with its corners rounded.
  const triangle = phase.sub(phase.round()).abs().mul(4).sub(1);
  const square = triangle.mul(triangle);
  const wave = triangle.mul(square.mul(square).mul(-0.25).add(1.25));
  const grown = count.mul(count);
  return wave.mul(RIPPLE.passes).mul(grown.div(grown.add(RIPPLE.onset ** 2)));
}

/** A bar from 0 to the iteration limit, along which the palette runs evenly. */
function countsAlong(share: number, { iterations }: { iterations: number }): [number, number] {
  const count = iterations * pow(share, 1 / PASS_EXPONENT);
  return [count, pow(count / FIRST_PASS_ITERATIONS, PASS_EXPONENT)];
}

/** As `ripple`, for one number. */
function rippleAt(count: number): number {
  const phase = count / RIPPLE.period;
  const triangle = 4 * Math.abs(phase - Math.round(phase)) - 1;
  const wave = triangle * (1.25 - 0.25 * (triangle ** 2) ** 2);
  return (wave * RIPPLE.passes * count ** 2) / (count ** 2 + RIPPLE.onset ** 2);
}

export const iterations = measure({
  channels: ['count'],
  unit: 'steps',
  finish: (_, { count }) => [count],
  position: passesAt,
  legend: countsAlong,
  isSymmetric: true,
});

/** The continuous, or normalized, iteration count. */
export const smooth = measure({
  channels: ['count'],
  unit: 'steps',
  finish: (_, end) => [end.count.sub(end.overshoot())],
  position: (count) => passesAt(count).add(ripple(count)),
  legend(share, frame) {
    const [count, position] = countsAlong(share, frame);
    return [count, position + rippleAt(count)];
  },
  isSymmetric: true,
  isSmooth: true,
});

/** Only whether the orbit ended. */
export const binary = measure({
  channels: [],
  finish: () => [],
  value: (k) => k.vec(1),
  isSymmetric: true,
  palette: 'gray',
});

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
  legend: (share, { side }) => [(pow(share, 1 / EXPONENT) * side) / 2, share],
  zoomPower: EXPONENT,
  isSymmetric: true,
  isSmooth: true,
});

/** The argument of the last point, in turns. It decomposes the bands of an escape, and tells roots apart. */
export const angle = measure({
  channels: ['turns'],
  finish(_, { state: { value: z } }) {
    const turns = atan2(z.im, z.re).mul(1 / (2 * Math.PI));
    // A root on the positive real axis is reached from both sides, and must not read as both 0 and 1.
    return [turns.below(-1e-7, turns.add(1), turns).clamp(0, 1)];
  },
  position: (turns) => turns,
});

/** Steps of this share of a palette keep each period's color far from those of its neighbors and multiples. */
const GOLDEN_SHARE = (3 - Math.sqrt(5)) / 2;

const PERIODS_IN_LEGEND = 10;

export const period = measure({
  channels: ['period'],
  finish: (k) => [k.vec(Infinity)],
  ofCycle: ({ period }) => [period],
  position: (period) => period.mul(GOLDEN_SHARE),
  legend(share) {
    const period = 1 + Math.min(PERIODS_IN_LEGEND - 1, Math.floor(share * PERIODS_IN_LEGEND));
    return [period, period * GOLDEN_SHARE];
  },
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
