import { describe, expect, test } from 'vitest';
import { locate } from '../../src/index.js';
import { MEASURE_NAMES, measureOf } from '../../src/kernel/measures/table.js';
import { parseComplex } from '../../src/keys/numbers.js';
import { numbersOf, sceneOf } from '../in-thread.js';
import { Big, type B } from '../plain-big.js';
import * as plain from '../plain.js';
import { CASES, PARAMS } from './cases.js';

const BAILOUT = 256;

/** Undefined for an orbit that stays. */
function pointsOf<Z>(z0: Z, step: (z: Z) => Z, near: (z: Z) => plain.C, limit: number) {
  const points = [near(z0)];
  for (let z = z0; points.length <= limit;) {
    points.push(near((z = step(z))));
    if (Math.hypot(...points.at(-1)) > BAILOUT) return points;
  }
}

/** Rounding grows along an orbit, so a few beside the set may differ. */
function expectClose(actual: Float64Array, expected: number[], tolerance: number): void {
  const close = expected.filter(
    (value, n) => value === actual[n] || Math.abs(value - actual[n]) < tolerance,
  );
  expect(new Set(expected).size).toBeGreaterThan(5);
  expect(close.length / expected.length).toBeGreaterThanOrEqual(0.97);
}

test('every measure that follows an orbit has a plain version', () => {
  const covered = CASES.map(([color]) => color.by);
  expect(MEASURE_NAMES.filter((name) => measureOf(name).fold && !covered.includes(name))).toEqual(
    [],
  );
});

const cube: plain.Step = (z, c) => plain.add(plain.mul(plain.mul(z, z), z), c);
const ship: plain.Step = (z, c) => plain.quadratic([Math.abs(z[0]), Math.abs(z[1])], c);

const SHALLOW: [string, object, plain.Step, plain.C, number][] = [
  ['the whole set', {}, plain.quadratic, [-0.6, 0], 1.3],
  ['a valley of long orbits', {}, plain.quadratic, [-0.75, 0.02], 300],
  ['power 3', { power: 3 }, cube, [0.1, 0.05], 1.3],
  ['the Burning Ship', { map: 'burning-ship' }, ship, [-1.755, -0.03], 40],
  ['a Julia set', { julia: [-0.8, 0.2] }, plain.quadratic, [0, 0], 1.3],
];

const miniature = locate('i', { zoom: 1e18 }).view;
const { re, im } = parseComplex(miniature.center);

const DEEP: [string, object, (string | number)[], number][] = [
  ['a spiral at 1e100', {}, [0, 1], 100],
  ['a spiral at 1e330', {}, [0, 1], 330],
  ['a Julia set at 1e40', { julia: [0, 1] }, [0, 1], 40],
  ['a miniature set', {}, [re, im], Math.floor(Math.log10(Number(miniature.zoom))) - 1],
];

describe.each(CASES)('%j', (color, valueOf) => {
  test.each(SHALLOW)('is that of a plain loop: %s', async (_, scene, step, center, zoom) => {
    const values = { size: '24x16', iterations: 900, bailout: BAILOUT, view: { center, zoom } };
    const expected = plain.pixelCenters(24, 16, center, zoom).map((point) => {
      const [z0, c] = scene.julia ? [point, scene.julia] : [[0, 0], point];
      const points = pointsOf(
        z0,
        (z) => step(z, c),
        (z) => z,
        values.iterations,
      );
      return points ? valueOf({ points, c, bailout: BAILOUT }, color) : Infinity;
    });
    expectClose(await numbersOf({ ...values, ...scene, params: PARAMS, color }), expected, 1e-8);
  });

  // The orbit of i lies on these traps, so the deep views would be 0 throughout.
  if (['cross', 'circle'].includes(color.trap)) return;

  test.each(DEEP)('is that of exact iteration: %s', async (_, scene, center, decades) => {
    const [big, side, iterations] = [new Big(2 * decades + 30), 6, 3000];
    const near = (z: B): plain.C => z.map((part) => Number(big.print(part))) as plain.C;
    const expected = Array.from({ length: side * side }, (_, n) => {
      const point = big.pixel(big.point(center), decades, side, n);
      const [z0, c] = scene.julia ? [point, big.point(scene.julia)] : [[0n, 0n] as B, point];
      const points = pointsOf(z0, (z) => big.add(big.mul(z, z), c), near, iterations);
      return points ? valueOf({ points, c: near(c), bailout: BAILOUT }, color) : Infinity;
    });
    const view = { center, zoom: `1e${decades}` };
    const values = { size: `${side}x${side}`, iterations, bailout: BAILOUT, view, color };
    expectClose(await numbersOf({ ...values, ...scene, params: PARAMS }), expected, 1e-4);
  });
});

test.each([1, 2, 7, 32])('%d stripes are those of a plain loop', async (stripes) => {
  const color = { by: 'stripes', stripes };
  const [, valueOf] = CASES.find(([{ by }]) => by === 'stripes');
  const expected = plain.pixelCenters(24, 16, [-0.6, 0], 1.3).map((c) => {
    const points = pointsOf<plain.C>(
      [0, 0],
      (z) => plain.quadratic(z, c),
      (z) => z,
      200,
    );
    return points ? valueOf({ points, c, bailout: BAILOUT }, color) : Infinity;
  });
  const view = { center: -0.6, zoom: 1.3 };
  const scene = { size: '24x16', iterations: 200, bailout: BAILOUT, view, color };
  expectClose(await numbersOf(scene), expected, 1e-8);
});

test.each(MEASURE_NAMES.filter((by) => measureOf(by).fold && measureOf(by).isSmooth))(
  '%s has no step where the count has one',
  async (by) => {
    const line = { size: '4000x1', view: { center: [2.5, 0.8], zoom: 4000 } };
    const [values, counts] = await Promise.all(
      [by, 'iterations'].map((name) =>
        numbersOf({ ...line, bailout: BAILOUT, color: { by: name } }),
      ),
    );
    const changes = [...values.subarray(1)].map((value, n) => Math.abs(value - values[n]));
    const edges = changes.flatMap((_, n) => (counts[n] === counts[n + 1] ? [] : [n]));
    expect(edges.length).toBeGreaterThan(2);
    for (const n of edges)
      expect(changes[n]).toBeLessThan(2 * Math.max(changes[n - 1], changes[n + 1]) + 1e-5);
  },
);

test("a measure's key gets a warning where another measure is used", () => {
  expect(sceneOf('color: { stripes: 3 }').warnings.join()).toContain(
    'color.stripes has no effect on smooth. Remove it, or set color.by to stripes.',
  );
  expect(sceneOf('color: { by: stripes, stripes: 3 }').warnings).toEqual([]);
});
