import { describe, expect, test } from 'vitest';
import { numbersOf } from '../in-thread.js';
import * as plain from '../plain.js';
import { add, mul, pow, quadratic, scale, sub, type C, type Step } from '../plain.js';

interface Case {
  step: Step;
  center?: C;
  zoom?: number;
  rotate?: number;
  z0?: C;
  julia?: C;
  iterations?: number;
  bailout?: number;
  scene?: object;
  seconds?: number;
}

async function agreement({ step, scene, seconds, ...rest }: Case): Promise<number> {
  const {
    center = [-0.3, 0.01],
    zoom = 1.1,
    rotate = 0,
    julia,
    iterations = 700,
    bailout = 2,
  } = rest;
  const view = { center, zoom, rotate };
  const ours = await numbersOf(
    { size: '61x47', iterations, bailout, view, julia, color: { by: 'iterations' }, ...scene },
    seconds,
  );
  const expected = plain
    .pixelCenters(61, 47, center, zoom, rotate)
    .map((point) =>
      plain.escapeCount(
        step,
        julia ? point : (rest.z0 ?? [0, 0]),
        julia ?? point,
        iterations,
        bailout,
      ),
    );
  expect(new Set(expected).size).toBeGreaterThan(2);
  return plain.shareEqual(ours, expected);
}

const fold = ([x, y]: C): C => [Math.abs(x), Math.abs(y)];
const cubic: Step = (z, c) => add(mul(mul(z, z), z), c);
const ship: Step = (z, c) => quadratic(fold(z), c);

describe("every count equals a plain loop's", () => {
  test.each<[string, Case]>([
    ['mandelbrot', { step: quadratic }],
    ['a limit within the first steps', { step: quadratic, iterations: 5 }],
    ['a limit within a pass', { step: quadratic, iterations: 37 }],
    [
      'a zoom with long orbits',
      { step: quadratic, center: [-0.743643887037, 0.131825904205], zoom: 1e8, iterations: 25_000 },
    ],
    [
      'slow escapes past the cusp',
      { step: quadratic, center: [0.25000015, 0], zoom: 2e7, iterations: 30_000 },
    ],
    ['a bailout so small that orbits return', { step: quadratic, bailout: 1.2 }],
    ['power 3, which has no cardioid', { step: cubic, scene: { power: 3 } }],
    [
      'another z0, which has no cardioid',
      { step: quadratic, z0: [0.6, 0.3], scene: { z0: [0.6, 0.3] } },
    ],
    ['a Julia set', { step: quadratic, julia: [-0.8, 0.156] }],
    ['a Julia set with an interior', { step: quadratic, julia: [-0.123, 0.745] }],
    ['burning-ship', { step: ship, scene: { map: 'burning-ship' } }],
    ['tricorn', { step: (z, c) => quadratic([z[0], -z[1]], c), scene: { map: 'tricorn' } }],
    [
      'lambda',
      {
        step: (z, c) => mul(mul(c, z), sub([1, 0], z)),
        z0: [0.5, 0],
        center: [1, 0],
        scene: { map: 'lambda' },
      },
    ],
    [
      'a formula',
      { step: (z, c) => add(sub(mul(mul(z, z), z), z), c), scene: { map: 'z^3 - z + c' } },
    ],
    [
      'params',
      {
        step: (z, c) => add(add(mul(z, z), mul([0.2, 0.3], z)), c),
        scene: { map: 'z^2 + a*z + c', params: { a: '0.2+0.3i' } },
      },
    ],
    [
      'a blend of two maps',
      {
        step: (z, c) => add(scale(quadratic(z, c), 0.75), scale(ship(z, c), 0.25)),
        scene: { keyframes: [{ at: 4, map: 'burning-ship' }] },
        seconds: 1,
      },
    ],
  ])('%s', async (_, test) => {
    expect(await agreement(test)).toBe(1);
  });
});

describe('counts agree where only rounding differs', () => {
  const power = (k: number, bailout: number): Case => ({
    step: (z, c) => add(pow(z, k), c),
    bailout,
    iterations: 60,
    scene: { power: k },
  });
  test.each<[string, Case]>([
    ['a turned view', { step: quadratic, rotate: 33, iterations: 100 }],
    ['power 2.5', power(2.5, 2)],
    ['power 1.5', power(1.5, 4)],
    ['power 1', { ...power(1, 8), iterations: 59 }],
    ['power -2', { ...power(-2, 8), iterations: 20 }],
    [
      'sine',
      {
        step: (z, c) => mul(c, plain.sin(z)),
        z0: [1, 0],
        zoom: 0.5,
        bailout: 50,
        iterations: 30,
        scene: { map: 'c*sin(z)', z0: 1 },
      },
    ],
    [
      'overflow beside bounded orbits',
      {
        step: (z, c) => add(plain.exp(mul(z, z)), c),
        center: [-1, 0],
        bailout: 1e100,
        iterations: 4,
        scene: { map: 'exp(z^2) + c' },
      },
    ],
  ])('%s', async (_, test) => {
    expect(await agreement(test)).toBeGreaterThan(0.995);
  });
});

const point = (center, scene) => ({
  size: '1x1',
  view: { center },
  color: { by: 'iterations' },
  ...scene,
});

test('an orbit that turns to NaN has escaped', async () => {
  expect([...(await numbersOf(point(0, { map: 'z/z + c' })))]).toEqual([1]);
});

test('at power 1.5, an orbit that passes 2 and comes back has not escaped', async () => {
  const step: Step = (z, c) => add(pow(z, 1.5), c);
  const count = (bailout) => plain.escapeCount(step, [2.1, 0], [-1, 0], 6, bailout);
  expect([count(2), count(1000)]).toEqual([1, Infinity]);
  expect([...(await numbersOf(point(2.1, { power: 1.5, julia: -1, iterations: 6 })))]).toEqual([
    Infinity,
  ]);
});

test('flip mirrors the picture before it is turned', async () => {
  const scene = (view) => ({
    size: '24x24',
    map: 'burning-ship',
    color: { by: 'iterations' },
    view: { center: [-0.5, -0.5], zoom: 1, ...view },
  });
  const [upright, both] = [
    await numbersOf(scene({})),
    await numbersOf(scene({ flip: true, rotate: 90 })),
  ];
  // Upside down and then a quarter turn clockwise is a transposition.
  expect(both).toEqual(upright.map((_, n) => upright[(n % 24) * 24 + Math.floor(n / 24)]));
});
