/** Each measure that follows an orbit's history, as a plain function of the whole orbit. */
import { div, log, mul, scale, sub, type C } from '../plain.js';

/** z0 … zn of an orbit that escaped at step n. */
export interface Orbit {
  readonly points: C[];
  readonly c: C;
  readonly bailout: number;
}

const fadeOf = (memory: number | 'all'): number => (memory === 'all' ? 1 : 1 - 1 / memory);

/** `term(j)` is that of z_j. */
function average({ points, bailout }: Orbit, memory, term: (j: number) => number): number {
  function meanTo(n: number): number {
    let [sum, weights] = [0, 0];
    for (let j = 1; j <= n; j++) {
      sum += fadeOf(memory) ** (n - j) * term(j);
      weights += fadeOf(memory) ** (n - j);
    }
    return sum / weights;
  }
  const n = points.length - 1;
  // The share of the last step that lay within the radius, on the smooth count's scale.
  const level = (modulus: number): number => Math.log(Math.log(modulus ** 2 + Math.E));
  const [from, to] = points.slice(-2).map((z) => level(Math.hypot(...z)));
  const f = (level(bailout) - from) / (to - from);
  return f * meanTo(n) + (1 - f) * meanTo(Math.max(1, n - 1));
}

function stripes(orbit: Orbit, { stripes = 5, memory = 12 }): number {
  const angle = (j: number): number => Math.atan2(orbit.points[j][1], orbit.points[j][0]);
  return average(orbit, memory, (j) => 0.5 + 0.5 * Math.sin(stripes * angle(j)));
}

/** The `params` of every scene. */
export const PARAMS = { a: 0.3 };

/** The distance from z to each trap. */
const TRAPS: Record<string, (z: C, c: C) => number> = {
  point: (z) => Math.hypot(...z),
  line: ([, y]) => Math.abs(y),
  cross: ([x, y]) => Math.min(Math.abs(x), Math.abs(y)),
  circle: (z) => Math.abs(Math.hypot(...z) - 1),
  'log(z)': (z) => Math.hypot(...log(z)),
  'z^2 - a*c': (z, c) => Math.hypot(...sub(mul(z, z), scale(c, PARAMS.a))),
};

function trap({ points, c }: Orbit, { trap = 'point', memory = 'all' }): number {
  const n = points.length - 1;
  const terms = points.map((z, j) => TRAPS[trap](z, c) / fadeOf(memory) ** (n - j));
  // 0 / 0 is a step of no weight.
  return Math.min(...terms.slice(1).filter((term) => !Number.isNaN(term)));
}

function triangle(orbit: Orbit, { memory = 12 }): number {
  const { points, c } = orbit;
  return average(orbit, memory, (j) => {
    const [side, ofC] = [Math.hypot(...sub(points[j], c)), Math.hypot(...c)];
    if (side < 1e-6 * ofC) return 0.5;
    const [least, most] = [Math.abs(side - ofC), side + ofC];
    return (Math.hypot(...points[j]) - least) / (most - least);
  });
}

function curvature(orbit: Orbit, { memory = 12 }): number {
  const points = orbit.points.with(0, [0, 0]);
  return average(orbit, memory, (j) => {
    if (j < 2) return 0;
    const [x, y] = div(sub(points[j], points[j - 1]), sub(points[j - 1], points[j - 2]));
    return Math.abs(Math.atan2(y, x)) / Math.PI;
  });
}

function angle({ points }: Orbit): number {
  const [x, y] = points.at(-1);
  return (Math.atan2(y, x) / (2 * Math.PI) + 1) % 1;
}

/** A scene's `color`, and the value that `.npy` must then hold. */
export const CASES: [color: object, plain: (orbit: Orbit, color) => number][] = [
  [{ by: 'stripes' }, stripes],
  [{ by: 'stripes', stripes: 2.5, memory: 3 }, stripes],
  [{ by: 'stripes', stripes: 4, memory: 'all' }, stripes],
  [{ by: 'triangle' }, triangle],
  [{ by: 'curvature' }, curvature],
  [{ by: 'curvature', memory: 'all' }, curvature],
  [{ by: 'angle' }, angle],
  [{ by: 'trap', trap: 'point', memory: 12 }, trap],
  [{ by: 'trap' }, trap],
  // The bounds are absolute, so the huge last point is taken by its logarithm.
  [{ by: 'trap', trap: 'log(z)', memory: 1 }, trap],
  [{ by: 'trap', trap: 'line', memory: 30 }, trap],
  [{ by: 'trap', trap: 'cross', memory: 'all' }, trap],
  [{ by: 'trap', trap: 'circle' }, trap],
  [{ by: 'trap', trap: 'z^2 - a*c', memory: 5 }, trap],
];
