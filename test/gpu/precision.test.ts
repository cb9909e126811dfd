import { expect } from 'vitest';
import { Big, type B } from '../plain-big.js';
import { pixelCenters, shareEqual } from '../plain.js';
import { AGREEING_SHARE, gpuTest, openGpu, renderAll } from './adapter.js';

const [WIDTH, HEIGHT] = [64, 36];
const ITERATIONS = 300;
const BAILOUT = 64;

const big = new Big(60);
const { add, mul } = big;
const i = big.point([0, 1]);
const countOf = (z0: B, c: B): number =>
  big.escapeCount((z) => add(mul(z, z), c), z0, c, ITERATIONS, BAILOUT);

/** Each map adds a power of the point to i. Floats resolve the point in these views, but lose that power. */
const WEAK_C = {
  scene: { map: 'z^2 + c^3 + i' },
  countAt: (c: B) => countOf([0n, 0n], add(mul(mul(c, c), c), i)),
};
const PHOENIX = {
  scene: { map: 'phoenix', params: { p: 0 }, julia: 'i' },
  countAt: (z0: B) => countOf(z0, i),
};

gpuTest.each([
  ['c cubed', 150, WEAK_C],
  ['c cubed', 1e5, WEAK_C],
  ['a phoenix without its memory', 5000, PHOENIX],
  ['a phoenix without its memory', 1e8, PHOENIX],
])('%s matches direct iteration at zoom %d', async (_, zoom, { scene, countAt }) => {
  const values = {
    ...scene,
    size: `${WIDTH}x${HEIGHT}`,
    antialias: 1,
    iterations: ITERATIONS,
    bailout: BAILOUT,
    view: { center: 0, zoom },
    color: { by: 'iterations', shade: 0, palette: ['white', 'white'], inside: 'black' },
  };
  const expected = pixelCenters(WIDTH, HEIGHT, [0, 0], zoom).map((point) =>
    countAt(big.point(point)),
  );
  expect(expected).not.toContain(Infinity);
  expect(new Set(expected).size).toBeGreaterThan(5);

  const device = await openGpu();
  // Colors are asked for alone, since they may use a cheaper arithmetic than numbers do.
  const { rgb8 } = await renderAll(values, device, ['rgb8']);
  const { numbers } = await renderAll(values, device, ['numbers']);
  expect([...device.backends]).toEqual(['gpu']);
  expect(rgb8.filter((level) => level < 128)).toEqual([]);
  expect(numbers).not.toContain(Infinity);
  expect(shareEqual(numbers, expected)).toBeGreaterThanOrEqual(AGREEING_SHARE);
});
