/** Each measure that follows an orbit's history, as a plain function of the whole orbit. */
import type { C } from '../plain.js';

/** z0 … zn of an orbit that escaped at step n, under a map of degree `power`. */
export interface Orbit {
  readonly points: C[];
  readonly c: C;
  readonly power: number;
  readonly bailout: number;
}

const fadeOf = (memory: number | 'all'): number => (memory === 'all' ? 1 : 1 - 1 / memory);

/** `term(j)` is that of z_j. */
function average({ points, power, bailout }: Orbit, memory, term: (j: number) => number): number {
  function meanTo(n: number): number {
    let [sum, weights] = [0, 0];
    for (let j = 1; j <= n; j++) {
      sum += fadeOf(memory) ** (n - j) * term(j);
      weights += fadeOf(memory) ** (n - j);
    }
    return sum / weights;
  }
  const n = points.length - 1;
  const f = 1 - Math.log(Math.log(Math.hypot(...points[n])) / Math.log(bailout)) / Math.log(power);
  return f * meanTo(n) + (1 - f) * meanTo(Math.max(1, n - 1));
}

function stripes(orbit: Orbit, { stripes = 5, memory = 12 }): number {
  const angle = (j: number): number => Math.atan2(orbit.points[j][1], orbit.points[j][0]);
  return average(orbit, memory, (j) => 0.5 + 0.5 * Math.sin(stripes * angle(j)));
}

/** A scene's `color`, and the value that `.npy` must then hold. */
export const CASES: [color: object, plain: (orbit: Orbit, color) => number][] = [
  [{ by: 'stripes' }, stripes],
  [{ by: 'stripes', stripes: 2.5, memory: 3 }, stripes],
  [{ by: 'stripes', stripes: 4, memory: 'all' }, stripes],
];
