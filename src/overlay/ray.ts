/**
 * External rays of z² + c, by Claude Heiland-Allen's method. A point at level k of the ray at angle θ is one
 * whose kth iterate is a large number at the angle 2^k·θ, and Newton's method finds each from the one before.
 */
import { recent } from '../cache/recent.js';
import type { Complex } from '../numeric/complex.js';
import { fractionOfTurn, type Fraction } from '../numeric/fraction.js';
import { pow } from '../numeric/pow.js';

const START_RADIUS = 65_536;
/** Points for each level. The first levels, where the ray is long, get more, so that it looks smooth. */
const STEPS = { usual: 8, early: 32, earlyLevels: 24 };
const LEVELS = 256;
const NEWTON_ROUNDS = 8;
/** An angle with a larger denominator is taken as the binary fraction that its double is. */
const MOST_DENOMINATOR = 2 ** 25;
const ROUNDING = 2 ** -50;

const add = (a: Complex, b: Complex): Complex => ({ re: a.re + b.re, im: a.im + b.im });
const sub = (a: Complex, b: Complex): Complex => ({ re: a.re - b.re, im: a.im - b.im });
const mul = (a: Complex, b: Complex): Complex => ({
  re: a.re * b.re - a.im * b.im,
  im: a.re * b.im + a.im * b.re,
});
const twice = (a: Complex): Complex => add(a, a);
const apart = (a: Complex, b: Complex): number => Math.hypot(a.re - b.re, a.im - b.im);
const real = (re: number): Complex => ({ re, im: 0 });

function div(a: Complex, b: Complex): Complex {
  const norm = b.re * b.re + b.im * b.im;
  return mul(a, { re: b.re / norm, im: -b.im / norm });
}

/** A point's iterate, and its derivative by the point. Without `julia`, the point is c too. */
function iterated(
  point: Complex,
  steps: number,
  julia: Complex | null,
): [value: Complex, slope: Complex] {
  const c = julia ?? point;
  let { re, im } = point;
  let slopeRe = 1;
  let slopeIm = 0;
  for (let n = 0; n < steps; n++) {
    const nextSlope = 2 * (re * slopeRe - im * slopeIm) + (julia ? 0 : 1);
    slopeIm = 2 * (re * slopeIm + im * slopeRe);
    slopeRe = nextSlope;
    const next = re * re - im * im + c.re;
    im = 2 * re * im + c.im;
    re = next;
  }
  return [
    { re, im },
    { re: slopeRe, im: slopeIm },
  ];
}

/** Newton's method. `stepAt` gives the function's value over its derivative. */
function solved(start: Complex, stepAt: (point: Complex) => Complex, rounds: number): Complex {
  let point = start;
  for (let round = 0; round < rounds; round++) {
    const step = stepAt(point);
    point = sub(point, step);
    if (!(Math.hypot(step.re, step.im) > ROUNDING * Math.hypot(point.re, point.im))) break;
  }
  return point;
}

/** How often an angle must be doubled to come back, if it ever does within `LEVELS`. */
function periodOf({ numerator, denominator }: Fraction): number | undefined {
  for (let period = 1, top = numerator; period <= LEVELS; period++)
    if ((top = (2 * top) % denominator) === numerator) return period;
  return undefined;
}

/** The multiplier approaches 1 by halves this many times. Closer than that, a bulb's cycle merges with its parent's. */
const HALVINGS = 14;

/** The root of the component of this period whose center is nearest: where its cycle's multiplier is 1. */
function rootNear(start: Complex, period: number): Complex {
  let c = solved(start, (point) => div(...iterated(point, period - 1, null)), 64);
  let before = c;
  let z = real(0);
  for (let halving = 1; halving <= HALVINGS; halving++) {
    before = c;
    const multiplier = real(1 - pow(2, -halving));
    // Newton's method in z and c together, on fⁿ(z) = z and (fⁿ)′(z) = the multiplier.
    for (let round = 0; round < NEWTON_ROUNDS; round++) {
      let value = z;
      let byZ = real(1);
      let byC = real(0);
      let byZZ = real(0);
      let byZC = real(0);
      for (let n = 0; n < period; n++) {
        byZC = twice(add(mul(value, byZC), mul(byC, byZ)));
        byZZ = twice(add(mul(value, byZZ), mul(byZ, byZ)));
        byC = add(twice(mul(value, byC)), real(1));
        byZ = twice(mul(value, byZ));
        value = add(mul(value, value), c);
      }
      const gap = sub(value, z);
      const excess = sub(byZ, multiplier);
      const slope = sub(byZ, real(1));
      const determinant = sub(mul(slope, byZC), mul(byC, byZZ));
      z = sub(z, div(sub(mul(gap, byZC), mul(byC, excess)), determinant));
      c = sub(c, div(sub(mul(slope, excess), mul(gap, byZZ)), determinant));
    }
  }
  // The last halving left as far to go as it went.
  return sub(twice(c), before);
}

function cycleNear(start: Complex, period: number, julia: Complex): Complex {
  function stepAt(point: Complex): Complex {
    const [value, slope] = iterated(point, period, julia);
    return div(sub(value, point), sub(slope, real(1)));
  }
  return solved(start, stepAt, 128);
}

function traced(turns: number, julia: Complex | null): Complex[] {
  const fraction = fractionOfTurn(turns, MOST_DENOMINATOR);
  const { denominator } = fraction ?? { denominator: 1 };
  let { numerator } = fraction ?? { numerator: turns % 1 };
  const onCircle = (radius: number): Complex => {
    const angle = (2 * Math.PI * numerator) / denominator;
    return { re: radius * Math.cos(angle), im: radius * Math.sin(angle) };
  };
  const points = [onCircle(START_RADIUS)];
  for (let level = 0; level < LEVELS; level++, numerator = (2 * numerator) % denominator) {
    const steps = level < STEPS.earlyLevels ? STEPS.early : STEPS.usual;
    for (let step = 0; step < steps; step++) {
      const target = onCircle(pow(START_RADIUS, pow(2, -(step + 0.5) / steps)));
      const last = points.at(-1)!;
      const point = solved(
        last,
        (guess) => {
          const [value, slope] = iterated(guess, level, julia);
          return div(sub(value, target), slope);
        },
        4 * NEWTON_ROUNDS,
      );
      // The ray has landed as nearly as doubles can tell, or has run into a critical point.
      if (!(apart(point, last) > 16 * ROUNDING * Math.hypot(last.re, last.im))) return points;
      points.push(point);
    }
  }
  const period = fraction && periodOf(fraction);
  if (!period) return points;
  // A ray only creeps toward a parabolic point. What is left is then about as long as its last half.
  const end = points.at(-1)!;
  const landing = julia ? cycleNear(end, period, julia) : rootNear(end, period);
  const isLanding = apart(landing, end) < 16 * apart(end, points[points.length >> 1]!);
  return isLanding ? [...points, landing] : points;
}

const rays = recent<Complex[]>(128);

/** A ray's points from far outside the set to where it lands: in a Julia set, or else in the Mandelbrot set. */
export const rayAt = (turns: number, julia: Complex | null): Complex[] =>
  rays([turns, julia?.re, julia?.im].join(), () => traced(turns, julia));
