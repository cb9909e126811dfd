import { expect, test } from 'vitest';
import { frameAt } from '../../src/timeline/frame-at.js';
import { numbersOf, sceneOf } from '../in-thread.js';
import * as plain from '../plain.js';
import { add, exp, mul, scale, type C, type Step } from '../plain.js';

const cosh = (z: C): C => scale(add(exp(z), exp(scale(z, -1))), 0.5);
const bailoutOf = (scene: object, seconds = 0): number =>
  frameAt(sceneOf(scene), seconds).pictures[0].value.dynamics.bailout;

test.each<[string, Step, C, number]>([
  ['exp(z) + c', (z, c) => add(exp(z), c), [3.5, 0.9], 2],
  ['c*2^z', (z, c) => mul(c, exp(scale(z, Math.LN2))), [3, 2], 1],
  ['z*exp(-z) + c', (z, c) => add(mul(z, exp(scale(z, -1))), c), [-2.5, 1], 2],
  ['cos(z) + c', (z, c) => add(plain.cos(z), c), [258, 0.1], 1],
  ['cosh(z) + c', (z, c) => add(cosh(z), c), [1, 1.5], 1],
])(
  'by default, no orbit of %s that comes back counts as escaped',
  async (map, step, center, zoom) => {
    const iterations = 12;
    const scene = {
      size: '60x60',
      map,
      iterations,
      view: { center, zoom },
      color: { by: 'iterations' },
    };
    const points = plain.pixelCenters(60, 60, center, zoom);
    const fates = (limit: number, radius: number): boolean[] =>
      points.map((c) => plain.escapeCount(step, [0, 0], c, limit, radius) < Infinity);
    const [overflows, passes] = [
      fates(iterations, Number.MAX_VALUE ** 0.5),
      fates(iterations, 256),
    ];
    const wrong = (counts: Float64Array, truth: boolean[]): number =>
      truth.filter((escapes, n) => escapes !== counts[n] < Infinity).length;

    const [byDefault, fixed] = [
      await numbersOf(scene),
      await numbersOf({ ...scene, bailout: 256 }),
    ];
    expect(wrong(fixed, overflows)).toBeGreaterThan(30);
    expect(wrong(byDefault, overflows)).toBeLessThan(wrong(fixed, overflows) / 10);
    expect(wrong(fixed, passes)).toBeLessThan(4);
  },
);

test('a density picture does not plot orbits that come back as escaping', async () => {
  // z2 is about −400, and z3 is c again.
  const c = { re: [5.999, 6.001], im: [3.1406, 3.1426] };
  const scene = {
    size: '8x8',
    mode: 'buddhabrot',
    map: 'exp(z) + c',
    z0: -50,
    iterations: 50,
    view: { center: [6, 3.14], zoom: 1 },
    sampling: { c, samples: 2000, skip: 0, strategy: 'uniform' },
  };
  expect(plain.mean(await numbersOf({ ...scene, bailout: 256 }))).toBeGreaterThan(0);
  expect(plain.mean(await numbersOf(scene))).toBe(0);
});

test('the smooth count and the distance are continuous where the last step overflows', async () => {
  // Along the real axis, z1 = e^x passes the radius at x = 345, and a double at 710.
  const scene = { size: '400x1', map: 'exp(z)', julia: 0, view: { center: 700, zoom: 2 } };
  const counts = await numbersOf(scene);
  const distances = await numbersOf({ ...scene, color: { by: 'distance' } });
  for (let n = 1; n < 400; n++) {
    expect(Math.abs(counts[n] - counts[n - 1])).toBeLessThan(0.01);
    // Where z1 escapes, the gradient of log log |z1| is 1/x, so the distance grows as x does.
    const x = 301 + 2 * n;
    if (x > 346) expect(distances[n] / distances[399]).toBeCloseTo(x / 1099, 5);
  }
  expect(counts[399]).toBeLessThan(counts[200] - 0.02);
});

test.each([
  'z^2 + sin(z)/10 + c',
  'tan(z) + c',
  'z^2*exp(1/z) + c',
  'z + exp(-z) + c',
  'z^2 + exp(c)',
])('%s, which throws no large orbit both out and back, keeps the usual radius', (map) =>
  expect(bailoutOf({ map })).toBe(256),
);

test('the radius does not jump as a blend into an exponential begins', () => {
  const scene = { keyframes: [{ at: 1, map: 'exp(z) + c' }] };
  expect(bailoutOf(scene, 1e-4) / bailoutOf(scene, 0)).toBeCloseTo(1, 1);
});
