/** An average is continuous where the count is not, whatever the map. */
import { describe, expect, test } from 'vitest';
import { openBackend } from '../../src/pipeline/backends/open-backend.js';
import { gpuTest, openGpu, renderAll } from '../gpu/adapter.js';
import { oneAtATime, runner } from '../in-thread.js';
import { nativeTest } from '../native/compilers.js';

const SAMPLES = 2000;
const WIDE = 40;

/** A row of pixels that spans `length` in the plane. */
const row = (center, length: number) => ({
  size: `${SAMPLES}x1`,
  view: { center, zoom: (4 * SAMPLES) / length },
});

const MAPS: [string, object][] = [
  ['lambda', { map: 'lambda', ...row([5, 1.5], 6) }],
  ['a large coefficient', { map: '9*z^2 + c', ...row([0.5, 0.15], 1) }],
  ['a small coefficient', { map: '0.05*z^3 + c', ...row([8, 3], 10) }],
  ['phoenix', { map: 'phoenix', ...row([2, 1], 3) }],
  ['a rational map', { map: '(3*z^3 + 1)/(z + 4) + c', ...row([3, 1.5], 5) }],
  ['a high power', { map: '4*z^9 + c', ...row([1.8, 0.3], 1.8) }],
  ['a fractional power', { map: '3*z^1.5 + c', ...row([2, 0.2], 3.5) }],
  ['a hybrid', { map: ['2*z^2 + c', 'z^3 + c'], ...row([2, 0.8], 3) }],
  ['a Julia set', { map: 'lambda', julia: [2.9, 0.4], ...row([2, 0.5], 3) }],
  ['a transcendental map', { map: 'sinh(z) + c', bailout: 256, ...row([4, 0.1], 6) }],
  ['a deep view', { map: '4*z^2 + c', ...row([3e-30, 0.25], 4e-30) }],
];

async function expectNoSeams(scene: object, by: string, on, slack: number): Promise<void> {
  const numbersBy = async (color) =>
    (await renderAll({ antialias: 1, bailout: 256, ...scene, color }, on, ['numbers'])).numbers;
  const [values, counts] = [await numbersBy({ by }), await numbersBy({ by: 'iterations' })];
  const changeAt = (n: number): number => Math.abs(values[n + 1] - values[n]);
  // Beside the set, the bands are too narrow for the pixels to follow.
  const isBand = (from: number): boolean => new Set(counts.slice(from, from + WIDE)).size === 1;
  const edges = [...counts.keys()]
    .slice(WIDE, -WIDE)
    .filter((n) => counts[n] !== counts[n + 1] && isBand(n + 1 - WIDE) && isBand(n + 1));
  expect(edges.length).toBeGreaterThan(0);
  for (const n of edges)
    expect(changeAt(n)).toBeLessThan(2 * Math.max(changeAt(n - 1), changeAt(n + 1)) + slack);
}

const native = await openBackend('cpu');
const onNative = oneAtATime(async (job) => (await native(job)).result);

describe.each(MAPS)('%s', (_, scene) => {
  test.each(['stripes', 'triangle', 'curvature'])('has no seams in %s', (by) =>
    expectNoSeams(scene, by, runner, 1e-5),
  );
});

const SOME = MAPS.filter(([name]) => /lambda|high|deep/.test(name));

nativeTest.each(SOME)('%s has none in native code', (_, scene) =>
  expectNoSeams(scene, 'triangle', onNative, 1e-5),
);

gpuTest.each(SOME)('%s has none on a GPU', async (_, scene) => {
  const device = await openGpu();
  await expectNoSeams(scene, 'triangle', device, 1e-3);
  expect([...device.backends]).toEqual(['gpu']);
});
