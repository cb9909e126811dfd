import { describe, expect, test } from 'vitest';
import { clipOf, numbersOf, pixelsOf, sceneOf } from '../in-thread.js';
import { mean } from '../plain.js';

const SEAHORSE = '-0.743643887037158705 + 0.131825904205311970i';
const GRAY = { cycle: 'auto', palette: 'gray' };
const STILL = { size: '48x32', antialias: 1, iterations: 3000, color: GRAY };

const levelsOf = async (scene, seconds = 0) =>
  Array.from(await pixelsOf(scene, seconds)).filter((_, n) => n % 3 === 0);
const spreadOf = (levels) => {
  const middle = mean(levels);
  return Math.sqrt(mean(levels.map((level) => (level - middle) ** 2)));
};
const gapsOf = (a, b): number[] => Array.from(a, (level: number, n) => Math.abs(level - b[n]));

describe('a view', () => {
  // The set looks alike at every depth around i, though its counts grow without bound.
  test('has the same brightness and contrast at any depth of a self-similar zoom', async () => {
    const views = await Promise.all(
      [1e3, 1e10, 1e300].map((zoom) => levelsOf({ ...STILL, view: { center: 'i', zoom } })),
    );
    for (const levels of views) {
      expect(Math.abs(mean(levels) - mean(views[0]))).toBeLessThan(15);
      expect(spreadOf(levels)).toBeGreaterThan(40);
    }
  });

  test('puts higher counts further along the palette, as far as `passes` says', async () => {
    const scene = { ...STILL, view: { center: SEAHORSE, zoom: 1e4 } };
    const withPasses = (passes) => levelsOf({ ...scene, color: { ...GRAY, passes, offset: 0.1 } });
    const [counts, short, long] = await Promise.all([
      numbersOf(scene),
      withPasses(0.2),
      withPasses(0.4),
    ]);
    const order = [...counts.keys()]
      .filter((n) => counts[n] < 3000)
      .sort((a, b) => counts[a] - counts[b]);
    // Dither moves a level by up to 1.
    for (const [rank, n] of order.slice(1).entries())
      expect(long[n]).toBeGreaterThanOrEqual(long[order[rank]] - 2);
    const rangeOf = (levels) => levels[order[Math.floor(0.99 * order.length)]] - levels[order[0]];
    expect(rangeOf(long) / rangeOf(short)).toBeCloseTo(2, 0.7);
    expect(rangeOf(long) / (0.4 * 255)).toBeGreaterThan(0.6);
    expect(rangeOf(long) / (0.4 * 255)).toBeLessThan(1.5);
  });

  test('that is all inside has the inside color', async () => {
    const scene = {
      ...STILL,
      view: { center: -0.1, zoom: 1e3 },
      color: { ...GRAY, inside: 'white' },
    };
    expect(Math.min(...(await levelsOf(scene)))).toBe(255);
  });

  test('warns of `passes` without `cycle: auto`', () => {
    expect(sceneOf({ color: { passes: 2 } }).warnings.join()).toMatch(
      /no effect without cycle: auto/,
    );
    expect(sceneOf({ color: { passes: 2, cycle: 'auto' } }).warnings).toEqual([]);
  });
});

describe('colors depend on the place alone', () => {
  const color = { cycle: 'auto' };
  const still = { ...STILL, color, view: { center: SEAHORSE, zoom: 1e4 } };
  const zoom = (seconds, ...later) => ({
    ...still,
    view: { center: SEAHORSE, zoom: 1 },
    keyframes: [{ at: seconds, julia: 'none', view: { center: SEAHORSE, zoom: 1e8 } }, ...later],
  });

  test.each([
    ['the middle of a zoom', zoom(4), 2],
    ['a slower zoom', zoom(7), 3.5],
    [
      'a zoom that goes on elsewhere',
      zoom(4, { at: 6, julia: '-0.8+0.2i', view: { center: 0, zoom: 1 } }),
      2,
    ],
  ])('%s has the colors of a still there', async (_, scene, seconds) => {
    expect(await pixelsOf(scene, seconds)).toEqual(await pixelsOf(still));
  });

  test('a wider frame has the same middle', async () => {
    const wide = await levelsOf({ ...still, size: '96x32' });
    const middle = wide.filter((_, n) => n % 96 >= 24 && n % 96 < 72);
    expect(Math.max(...gapsOf(middle, await levelsOf(still)))).toBeLessThanOrEqual(2);
  });

  test.each([
    ['a zoom', { center: 'i', zoom: 1e3 }, { zoom: 1e4 }],
    ['a pan', { center: '-0.001+i', zoom: 1e3 }, { center: '0.001+i' }],
  ])('%s has no jump in color', async (_, from, to) => {
    const scene = {
      ...STILL,
      size: '24x16',
      fps: 60,
      view: from,
      keyframes: [{ at: 1, view: to }],
    };
    const means = (await clipOf(scene, false)).frames.map((frame) => mean([...frame]));
    expect(Math.max(...gapsOf(means.slice(1), means))).toBeLessThan(2);
  });
});

describe('a reused frame has the colors of an exact one', () => {
  const scene = (from, to, color = {}) => ({
    size: '96x54',
    fps: 10,
    iterations: 2000,
    color: { cycle: 'auto', shade: 0.3, ...color },
    view: from,
    keyframes: to.map((view, n) => ({ at: 3 * (n + 1), view })),
  });
  const deep = { center: 'i', zoom: 1e3 };

  test.each([
    ['in a zoom', scene(deep, [{ zoom: 1e5 }]), false],
    [
      'in a zoom with alpha',
      scene(deep, [{ zoom: 1e5 }], { palette: ['#00f4', 'gold', 'white'] }),
      false,
    ],
    ['past 1e308', scene({ center: 'i', zoom: '1e1000' }, [{ zoom: '1e1002' }]), false],
    [
      'in a zoom that then pans',
      scene(deep, [{ center: 'i', zoom: 1e5 }, { center: '0.00001+i' }]),
      true,
    ],
  ])('%s', async (_, values, isRepainted) => {
    const { frames, jobs } = await clipOf({
      ...values,
      iterations: values.view === deep ? 2000 : 5000,
    });
    expect(jobs('resample')).toBeGreaterThanOrEqual(30);
    if (!isRepainted) expect(jobs('paint')).toBeLessThanOrEqual(jobs('band'));
    for (const index of [0, 14, 29, frames.length - 1]) {
      const exact = await pixelsOf({ ...values, iterations: 5000, antialias: 4 }, index / 10);
      // Most pixels are smooth background, where a blend of two fits would show as rings.
      const gaps = gapsOf(frames[index], exact).sort((a, b) => a - b);
      expect(gaps[Math.floor(0.75 * gaps.length)], `frame ${index}`).toBeLessThanOrEqual(3);
    }
  });
});
