import { expect, test } from 'vitest';
import { numbersOf, pixelsOf } from '../in-thread.js';
import { mean } from '../plain.js';

const WIDTH = 96;
const SIZE = { size: `${WIDTH}x64`, antialias: 1, iterations: 200 };

/** The green of the background, and the share of the frame that is clearly brighter. */
async function haloOf(scene: object): Promise<{ background: number; share: number }> {
  const greens = (await pixelsOf({ ...SIZE, ...scene })).filter((_, n) => n % 3 === 1);
  const background = greens[0];
  return { background, share: mean(greens.map((green) => Number(green > background + 40))) };
}

test.each([{ power: 4 }, { power: 8 }, { power: 16 }, { power: 40 }, { map: 'z^8 + c' }])(
  'the default colors of %j have a halo like that of power 2',
  async (scene) => {
    const [usual, ours] = [await haloOf({}), await haloOf(scene)];
    expect(Math.abs(ours.background - usual.background)).toBeLessThan(8);
    expect(ours.share).toBeGreaterThan(0.6 * usual.share);
    expect(ours.share).toBeGreaterThan(2 * (await haloOf({ ...scene, color: { cycle: 1 } })).share);
  },
);

test('the colors do not jump as the power leaves 2', async () => {
  const [at, above] = [await haloOf({ power: 2 }), await haloOf({ power: 2.001 })];
  expect(Math.abs(above.background - at.background)).toBeLessThanOrEqual(1);
  expect(above.share).toBeCloseTo(at.share, 1);
});

test.each([
  [{ power: 2 }, {}, { cycle: 1, offset: 0 }],
  [{ power: 8 }, { cycle: 2 }, { cycle: 2, offset: 0 }],
  [{ power: 8 }, { offset: 0.25 }, { cycle: 3, offset: 0.25 }],
  [{ power: 8 }, { by: 'iterations' }, { by: 'iterations', cycle: 1 }],
  [{ map: 'nova', power: 5 }, {}, { cycle: 1 }],
])('at %j, the color %j means %j', async (scene, color, meant) => {
  expect(await pixelsOf({ ...SIZE, ...scene, color })).toEqual(
    await pixelsOf({ ...SIZE, ...scene, color: meant }),
  );
});

test('the numbers are the counts, whatever the colors', async () => {
  const scene = { ...SIZE, power: 8 };
  expect(await numbersOf(scene)).toEqual(await numbersOf({ ...scene, color: { cycle: 1 } }));
});
