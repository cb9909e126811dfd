import { expect, test } from 'vitest';
import { locate } from '../../src/index.js';
import { parseComplex } from '../../src/keys/numbers.js';
import { numbersOf } from '../in-thread.js';
import { Big, type B } from '../plain-big.js';
import * as plain from '../plain.js';

const both = (scene) =>
  Promise.all(['period', 'multiplier'].map((by) => numbersOf({ ...scene, color: { by } })));

test('the cardioid and the bulb have the multipliers that algebra gives, up to their edges', async () => {
  const [periods, multipliers] = await both({ size: '120x80', view: { center: -0.5, zoom: 2.5 } });
  let checked = 0;
  plain.pixelCenters(120, 80, [-0.5, 0], 2.5).forEach((c, n) => {
    const ofFixedPoint = Math.hypot(
      ...plain.sub([1, 0], plain.pow(plain.sub([1, 0], plain.scale(c, 4)), 0.5)),
    );
    const ofPair = 4 * Math.hypot(c[0] + 1, c[1]);
    if (Math.min(ofFixedPoint, ofPair) >= 1) return;
    checked++;
    expect(periods[n]).toBe(ofFixedPoint < 1 ? 1 : 2);
    expect(multipliers[n]).toBeCloseTo(Math.min(ofFixedPoint, ofPair), 7);
  });
  expect(checked).toBeGreaterThan(3000);
});

/** By waiting until the orbit has settled. Undefined if it has not, and infinity if it escapes. */
function settledCycle<Z>(
  z0: Z,
  step: (z: Z) => Z,
  size: (z: Z) => number,
  gap: (a: Z, b: Z) => number,
  slope: (z: Z) => number,
  steps: number,
  tolerance: number,
) {
  let z = z0;
  for (let n = 0; n < steps; n++) if (size((z = step(z))) > 4) return [Infinity, Infinity];
  for (let next = z, period = 1, multiplier = 1; period <= steps / 20; period++) {
    multiplier *= slope(next);
    next = step(next);
    if (gap(next, z) < tolerance) return multiplier < 0.9 ? [period, multiplier] : undefined;
  }
}

function expectCycles([periods, multipliers], expected, leastPeriods: number) {
  const known = expected.flatMap((cycle, n) => (cycle ? [[n, ...cycle]] : []));
  expect(new Set(known.map(([, period]) => period)).size).toBeGreaterThan(leastPeriods);
  for (const [n, period, multiplier] of known) {
    expect(periods[n]).toBe(period);
    expect(multipliers[n]).toBeCloseTo(multiplier, 3);
  }
}

const size = (z: plain.C) => Math.hypot(...z);
const cube: plain.Step = (z, c) => plain.add(plain.mul(plain.mul(z, z), z), c);
const tricorn: plain.Step = (z, c) => plain.quadratic([z[0], -z[1]], c);

test.each<[string, object, plain.Step, number, plain.C, number, number]>([
  ['bulbs', {}, plain.quadratic, 2, [-0.1, 0.75], 8, 4],
  ['power 3', { power: 3 }, cube, 3, [0.2, 0.6], 3, 3],
  ['a map that folds', { map: 'tricorn' }, tricorn, 2, [-0.9, 0], 4, 2],
  ['the rabbit', { julia: [-0.12, 0.76] }, plain.quadratic, 2, [0, 0], 1.5, 1],
])(
  'periods and multipliers are those of a settled orbit: %s',
  async (_, scene, step, power, center, zoom, least) => {
    const expected = plain.pixelCenters(40, 30, center, zoom).map((point) => {
      const [z0, c] = scene.julia ? [point, scene.julia] : [[0, 0], point];
      return settledCycle(
        z0,
        (z) => step(z, c),
        size,
        (a, b) => size(plain.sub(a, b)),
        (z) => power * size(z) ** (power - 1),
        4000,
        1e-11,
      );
    });
    expectCycles(
      await both({ size: '40x30', iterations: 4000, view: { center, zoom }, ...scene }),
      expected,
      least,
    );
  },
);

test.each([1e12, 1e170])(
  'so are those of a miniature set that is found at zoom %d',
  async (zoom) => {
    const { period, view } = locate('i', { zoom });
    const decades = Number(/e\+?(\d+)/.exec(view.zoom)[1]) + 1;
    const [big, side] = [new Big(2 * decades + 30), 5];
    const { re, im } = parseComplex(view.center);
    // log₂, since a cycle passes nearer to 0 than a double's range.
    const octaves = ([x, y]: B) => {
      const square = x * x + y * y;
      const shift = Math.max(0, square.toString(16).length * 4 - 60);
      return (Math.log2(Number(square >> BigInt(shift))) + shift) / 2 - Number(big.bits);
    };
    const expected = Array.from({ length: side * side }, (_, n) => {
      const c = big.pixel(big.point([re, im]), decades, side, n);
      const step = (z: B) => big.add(big.mul(z, z), c);
      let z: B = [0n, 0n];
      const isFar = (part: bigint) => part > 4n * big.one || part < -4n * big.one;
      for (let count = 0; count < 60 * period; count++)
        if ((z = step(z)).some(isFar)) return [Infinity, Infinity];
      for (let next = z, length = 1, logSlope = 0; length <= 4 * period; length++) {
        logSlope += 1 + octaves(next);
        next = step(next);
        if (octaves(big.sub(next, z)) < -1.67 * decades - 20) return [length, 2 ** logSlope];
      }
    });
    const scene = {
      size: `${side}x${side}`,
      iterations: 60 * period,
      view: { center: view.center, zoom: `1e${decades}` },
    };
    expect(expected.filter((cycle) => cycle?.[0] === period).length).toBeGreaterThan(0);
    expectCycles(await both(scene), expected, 1);
  },
);

// z³ − 0.75z + c has the critical points ±½. With this c, ½ is fixed, and so has the multiplier 0.
const CUBIC = { map: 'z^3 - 0.75*z + c', julia: 0.75 };

test.each([1e4, 1e9, 1e25])('a Julia set has its own cycle at zoom %d', async (zoom) => {
  const [periods, multipliers] = await both({
    ...CUBIC,
    size: '8x6',
    iterations: 2000,
    view: { center: 0.3, zoom },
  });
  expect([...new Set(periods)]).toEqual([1]);
  expect(Math.max(...multipliers)).toBeLessThan(1e-6);
});

test.each([1e4, 1e12, 1e30])(
  'where two basins meet, each point has the cycle of its own basin, at zoom %d',
  async (zoom) => {
    // On the real line, the repelling fixed point 0 parts the basins of two others, at which
    // z² + 0.2z − 0.35 = 0: at 0.5 and −0.7. The slope 1.35 − 0.4z − 3z² is 0.4 and 0.16 there.
    const scene = {
      map: '1.35*z - 0.2*z^2 - z^3 + c',
      julia: 0,
      size: '8x1',
      iterations: 2000,
      view: { center: 0, zoom },
    };
    const [periods, multipliers] = await both(scene);
    expect([...new Set(periods)]).toEqual([1]);
    multipliers.forEach((value, n) => expect(value).toBeCloseTo(n < 4 ? 0.16 : 0.4, 4));
  },
);

test.each<[string, plain.C, number, number]>([
  ['the cardioid', [0.1, 0.2], 1, Math.hypot(...plain.sub([1, 0], plain.pow([0.6, -0.8], 0.5)))],
  ['the bulb', [-1.1, 0.1], 2, 4 * Math.hypot(0.1, 0.1)],
  ['the bulb, at its nucleus', [-1, 0], 2, 0],
  ['the bulb, beside its edge', [-1, 0.2499999], 2, 0.9999996],
])('a deep view inside %s has its cycle', async (_, center, period, multiplier) => {
  for (const zoom of [1e20, '1e400']) {
    const [periods, multipliers] = await both({
      size: '4x4',
      iterations: 2000,
      view: { center, zoom },
    });
    expect([...new Set(periods)]).toEqual([period]);
    for (const value of multipliers) expect(value).toBeCloseTo(multiplier, 7);
  }
});

test.each([1e9, 1e14])(
  'a view across the edge of the bulb has its cycle on the inner side, at zoom %d',
  async (zoom) => {
    // |c + 1| = ¼ at this center, and the lower rows lie within that circle.
    const scene = { size: '1x8', iterations: 5000, view: { center: [-0.93, 0.24], zoom } };
    const [periods, multipliers] = await both(scene);
    expect([...periods.subarray(4)]).toEqual([2, 2, 2, 2]);
    for (const value of multipliers.subarray(4)) expect(value).toBeCloseTo(1, 6);
  },
);

test('a long cycle that creeps past a cusp is not taken for a fixed point', async () => {
  // The bulb of period q on the cardioid lies at the inner angle 1/q, and its radius is about sin(π/q) / q².
  const period = 1200;
  const turn = plain.polar(1, (2 * Math.PI) / period);
  const edgeAt = (r: number) =>
    plain.sub(plain.scale(turn, r / 2), plain.scale(plain.mul(turn, turn), (r * r) / 4));
  const center = edgeAt(1 + 1 / period ** 2);
  const scene = { size: '3x3', iterations: 100_000, view: { center, zoom: 1e10 } };
  const [periods, multipliers] = await both(scene);
  expect([...new Set(periods)]).toEqual([period]);
  expect(Math.max(...multipliers)).toBeLessThan(0.5);
});
