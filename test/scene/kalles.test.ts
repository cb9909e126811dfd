// Each type of Kalles Fraktaler, against its step written out in x and y.
import { expect, test } from 'vitest';
import { valueOf } from '../../src/formula/doubles.js';
import { readKalles } from '../../src/scene/location/kalles.js';
import { mapFrom } from '../../src/keys/map.js';
import type { C } from '../plain.js';

const { abs } = Math;

/** For each power n, the factors that are left of re(zⁿ) and im(zⁿ) without their lone x and y. */
const FACTORS: Record<number, (xx: number, yy: number) => C> = {
  2: (xx, yy) => [xx - yy, 2],
  3: (xx, yy) => [xx - 3 * yy, 3 * xx - yy],
  4: (xx, yy) => [xx * xx - 6 * xx * yy + yy * yy, 4 * (xx - yy)],
  5: (xx, yy) => [xx * xx - 10 * xx * yy + 5 * yy * yy, 5 * xx * xx - 10 * xx * yy + yy * yy],
};

/** An even power of z is (p, q·x·y), and an odd one (p·x, q·y). */
type Step = (x: number, y: number, p: number, q: number) => C;

const STEPS: [type: number, powers: number[], Step][] = [
  [0, [2, 4], (x, y, p, q) => [p, q * x * y]],
  [0, [3, 5], (x, y, p, q) => [p * x, q * y]],
  [1, [2, 4], (x, y, p, q) => [p, q * abs(x * y)]],
  [1, [3, 5], (x, y, p, q) => [p * abs(x), q * abs(y)]],
  [2, [2, 4], (x, y, p, q) => [abs(p), abs(q * x * y)]],
  [2, [3, 5], (x, y, p, q) => [abs(p * x), abs(q * y)]],
  [3, [2, 4], (x, y, p, q) => [abs(p), q * x * y]],
  [3, [3, 5], (x, y, p, q) => [abs(p * x), q * y]],
  [4, [2, 4], (x, y, p, q) => [p, -q * x * y]],
  [4, [3], (x, y, p, q) => [-p * x, q * y]],
  [4, [5], (x, y, p, q) => [p * x, -q * y]],
  [5, [2], (x, y, p, q) => [abs(p), -q * x * y]],
  [6, [2], (x, y, p, q) => [p, -q * abs(x) * y]],
  [7, [2], (x, y, p, q) => [p, -q * x * abs(y)]],
  [8, [2], (x, y, p, q) => [abs(p), -q * abs(x) * y]],
  [9, [2], (x, y, p, q) => [abs(p), -q * x * abs(y)]],
  [10, [3], (x, y, p, q) => [p * abs(x), -abs(q * y)]],
  [11, [3], (x, y, p, q) => [p * abs(x), q * y]],
  [12, [3], (x, y, p, q) => [p * x, q * abs(y)]],
  [13, [3], (x, y, p, q) => [p * x, abs(q * y)]],
  [15, [4], (x, y, p, q) => [p, q * x * abs(y)]],
  [16, [4], (x, y, p, q) => [p, q * abs(x) * y]],
  [17, [4], (x, y, p, q) => [p, -q * abs(x) * y]],
  [18, [4], (x, y, p, q) => [abs(p), q * x * abs(y)]],
  [19, [4], (x, y, p, q) => [abs(p), q * abs(x) * y]],
  [20, [4], (x, y, p, q) => [abs(p), -q * abs(x) * y]],
  [21, [4], (x, y, p, q) => [p, abs(q * x * y)]],
  [22, [4], (x, y, p, q) => [abs(p), -q * x * y]],
  [27, [5], (x, y, p, q) => [p * abs(x), q * y]],
  [28, [5], (x, y, p, q) => [p * abs(x), -q * y]],
  [29, [5], (x, y, p, q) => [abs(p * x), -q * y]],
  [30, [5], (x, y, p, q) => [p * abs(x), -abs(q * y)]],
];

const read = (keys: string) =>
  readKalles({ name: 'a.kfr', text: `Re: 0\nIm: 0\nZoom: 1\n${keys}` });

function expectStep(keys: string, power: number, step: Step): void {
  const location = read(keys);
  const { formula } = mapFrom(String(location.map));
  // These angles meet every sector in which a fold of a fifth power has one sign.
  for (let angle = 0.1; angle < 2 * Math.PI; angle += 0.15) {
    const z = { re: 1.1 * Math.cos(angle), im: 1.1 * Math.sin(angle) };
    const { re, im } = valueOf(formula, [
      ['z', z],
      ['c', { re: 0.25, im: 0.5 }],
      ['k', { re: location.power, im: 0 }],
    ]);
    const expected = step(z.re, z.im, ...FACTORS[power]!(z.re * z.re, z.im * z.im));
    expect([re - 0.25, im - 0.5]).toEqual(expected.map((part) => expect.closeTo(part, 12)));
  }
}

test.each(STEPS)(
  'FractalType %i takes the program’s step at the powers %j',
  (type, powers, step) => {
    for (const power of powers) expectStep(`FractalType: ${type}\nPower: ${power}`, power, step);
  },
);

test('every other type and power is refused, but for higher powers of the Mandelbrot set', () => {
  for (let type = 1; type <= 103; type++) {
    for (let power = 2; power <= 7; power++) {
      if (STEPS.some(([known, powers]) => known === type && powers.includes(power))) continue;
      expect(() => read(`FractalType: ${type}\nPower: ${power}`)).toThrow(`FractalType ${type}`);
    }
  }
  expect(read('Power: 12')).toMatchObject({ map: 'mandelbrot', power: 12 });
});

test('the quadratic Buffalo is mirrored in a file from before version 2.15', () => {
  const keys = 'Rotate: 0.000000\nRatio: 360.000000\nFractalType: 2\nPower: 2';
  expectStep(keys, 2, (x, y, p, q) => [abs(p), -abs(q * x * y)]);
});
