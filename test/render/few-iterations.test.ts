import { describe, expect, test } from 'vitest';
import { gpuTest, openGpu, renderAll } from '../gpu/adapter.js';
import { clipOf, numbersOf, pixelsOf } from '../in-thread.js';
import { Big } from '../plain-big.js';
import * as plain from '../plain.js';

const SIDE = 40;
const square = { size: `${SIDE}x${SIDE}`, antialias: 1 };
const view = { center: 0, zoom: 0.9 };
const points = plain.pixelCenters(SIDE, SIDE, [0, 0], view.zoom);
const insideOf = (numbers: ArrayLike<number>) => Array.from(numbers, (n) => n === Infinity);

const ship: plain.Step = ([x, y], c) => plain.quadratic([Math.abs(x), Math.abs(y)], c);
const cubic: plain.Step = (z, c) => plain.add(plain.mul(z, plain.mul(z, z)), c);

describe('a point past the safe radius within the limit is outside', () => {
  test.each([
    ['smooth color', {}, plain.quadratic],
    ['shading', { color: { by: 'iterations', shade: 0.5 } }, plain.quadratic],
    ['stripes', { color: { by: 'stripes' } }, plain.quadratic],
    ['a cubic', { power: 3 }, cubic],
    ['the burning ship', { map: 'burning-ship' }, ship],
  ])('with %s', async (_, scene, step) => {
    for (const iterations of [1, 2, 3, 7, 12, 13, 14, 15, 16, 17, 50, 61]) {
      const expected = points.map((c) => plain.escapeCount(step, [0, 0], c, iterations, 2));
      const numbers = await numbersOf({ ...square, ...scene, view, iterations });
      expect(insideOf(numbers), `${iterations} steps`).toEqual(insideOf(expected));
    }
  });

  test.each(['smooth', 'stripes'])('and has the %s that a high limit gives it', async (by) => {
    const scene = { ...square, view, color: { by } };
    const full = await numbersOf({ ...scene, iterations: 500 });
    for (const iterations of [2, 20]) {
      const few = await numbersOf({ ...scene, iterations });
      few.forEach((value, n) => value < Infinity && expect(value).toBeCloseTo(full[n], 9));
    }
  });

  test('unless the scene states its bailout', async () => {
    const expected = points.map((c) => plain.escapeCount(plain.quadratic, [0, 0], c, 5, 256));
    const numbers = await numbersOf({ ...square, view, iterations: 5, bailout: 256 });
    expect(insideOf(numbers)).toEqual(insideOf(expected));
  });

  gpuTest.each([3, 24, 26])('on a GPU, after %i steps', async (iterations) => {
    const expected = points.map((c) =>
      plain.escapeCount(plain.quadratic, [0, 0], c, iterations, 2),
    );
    const { numbers } = await renderAll({ ...square, view, iterations }, await openGpu(), [
      'numbers',
    ]);
    expect(insideOf(numbers)).toEqual(insideOf(expected));
  });

  // i is on the set's edge, and −2 on the safe radius itself.
  test.each([
    ['by leaps', [0, 1], {}],
    ['by BLAs', [0, 1], { color: { layers: { core: { by: 'period' } } } }],
    ['at the tip', [-2, 0], {}],
  ])('at 1e30, %s', async (_, center, scene) => {
    const [big, side] = [new Big(80), 8];
    const step = (z, c) => big.add(big.mul(z, z), c);
    const counts = Array.from({ length: side * side }, (_, n) =>
      big.escapeCount(step, [0n, 0n], big.pixel(big.point(center), 30, side, n), 1000, 2),
    );
    const iterations = counts.toSorted((a, b) => a - b)[40];
    const size = `${side}x${side}`;
    const numbers = await numbersOf({ size, iterations, view: { center, zoom: 1e30 }, ...scene });
    expect(insideOf(numbers)).toContain(true);
    expect(insideOf(numbers)).toEqual(counts.map((count) => count > iterations));
  });

  test('in each frame of a zoom whose limit grows', async () => {
    const keyframes = [
      { at: 0, iterations: 2, view: { zoom: 1 } },
      { at: 2, iterations: 4, view: { zoom: 1.2 } },
    ];
    const scene = { size: '64x64', fps: 30, color: { palette: ['white', 'white'] }, keyframes };
    const { frames } = await clipOf(scene);
    for (const index of [3, 30, 58])
      expect(plain.meanSquaredError(frames[index], await pixelsOf(scene, index / 30))).toBeLessThan(
        100,
      );
  });
});
