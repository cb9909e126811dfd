import { describe, expect, test } from 'vitest';
import { describeAt } from '../../src/timeline/describe.js';
import { clipOf, numbersOf, pixelsOf, sceneOf } from '../in-thread.js';
import { mean } from '../plain.js';

const VIEW = {
  size: '24x16',
  antialias: 1,
  iterations: 200,
  view: { center: [-0.6, 0.1], zoom: 1.4 },
};
const flat = (color: string) => [color, color];
const toLinear = (level: number) =>
  level <= 10 ? level / 255 / 12.92 : ((level / 255 + 0.055) / 1.055) ** 2.4;
const toLevel = (light: number) =>
  255 * (light <= 0.0031308 ? 12.92 * light : 1.055 * light ** (1 / 2.4) - 0.055);
const meanLevels = (a, b) => mean(Array.from(a, (level: number, n) => Math.abs(level - b[n])));

describe('a color formula', () => {
  test('is its arithmetic on the measures, and on params', async () => {
    const scene = { ...VIEW, bailout: 256, params: { a: 3 } };
    const [smooth, stripes, distance, whole] = await Promise.all(
      ['smooth', 'stripes', 'distance', 'iterations'].map((by) =>
        numbersOf({ ...scene, color: { by } }),
      ),
    );
    const by =
      'smooth/40 + a*stripes + min(distance, 2) + max(1, iterations - 9) + mix(1, 5, fract(smooth)) + floor(-smooth/2) + smoothstep(0,1,stripes) + clamp(distance, 1, 3) + arg(i*stripes - 1)';
    const values = await numbersOf({ ...scene, color: { by } });
    values.forEach((value, n) => {
      const [v, s, d] = [smooth[n], stripes[n], distance[n]];
      const t = Math.max(0, Math.min(1, s));
      const expected =
        v / 40 +
        3 * s +
        Math.min(d, 2) +
        Math.max(1, whole[n] - 9) +
        1 +
        4 * (v % 1) +
        Math.floor(-v / 2) +
        t * t * (3 - 2 * t) +
        Math.min(3, Math.max(1, d)) +
        Math.atan2(s, -1);
      expect(value).toBeCloseTo(v === Infinity ? Infinity : expected, 9);
    });
  });

  test('is the place in the palette', async () => {
    const pixels = await pixelsOf({ ...VIEW, color: { by: 'binary/4', palette: 'gray' } });
    expect([...pixels.subarray(0, 3)]).toEqual([64, 64, 64]);
  });

  test("gives way to a param of a measure's name", async () => {
    const values = await numbersOf({
      ...VIEW,
      params: { angle: 7, mix: 1 },
      color: { by: 'angle + mix' },
    });
    expect(values[0]).toBe(8);
  });

  test.each([
    ['by: smooth + strips', /1:23: unknown name "strips". Use one of smooth, iterations/],
    ['by: strips', /unknown color.by "strips". Did you mean "stripes"/],
    ['by: smooth * z', /unknown name "z"/],
    ['by: smooth + period', /period exists only inside the set, and smooth only outside/],
    ['by: "min(smooth)"', /min takes two values: min\(a, b\)/],
    [`by: "${'mix('.repeat(12)}smooth${',1,2)'.repeat(12)}"`, /mix holds too many other functions/],
    ['layers: { 1st: {} }', /"1st" cannot name a layer/],
    ['layers: { a: { blend: screem } }', /Did you mean "screen"/],
    [
      `layers: { ${[...'abcdefghi'].map((name) => `${name}: {}`).join(', ')} }`,
      /1:76: a scene has at most 8 layers/,
    ],
  ])('is refused with its cure: %s', (keys, message) => {
    expect(() => sceneOf(`color: { ${keys} }`)).toThrow(message);
  });
});

describe('a layer', () => {
  const [under, over] = [toLinear(0x60), toLinear(0xb0)];
  const cornerWith = async (layer, palette = '#b0b0b0') =>
    (
      await pixelsOf({
        ...VIEW,
        color: { palette: flat('#606060'), layers: { a: { palette: flat(palette), ...layer } } },
      })
    )[0];

  test.each([
    ['normal', over],
    ['multiply', under * over],
    ['screen', 1 - (1 - under) * (1 - over)],
    ['add', under + over],
  ])('blends light by %s, as far as its opacity says', async (blend, light) => {
    expect(Math.abs((await cornerWith({ blend })) - toLevel(light))).toBeLessThan(0.6);
    expect(
      Math.abs((await cornerWith({ blend, opacity: 0.25 })) - toLevel(0.75 * under + 0.25 * light)),
    ).toBeLessThan(0.6);
  });

  test.each(['overlay', 'soft-light'])('of middle gray changes nothing under %s', async (blend) => {
    expect(await cornerWith({ blend }, 'rgb(127.5 127.5 127.5)')).toBe(0x60);
    expect(await cornerWith({ blend }, 'white')).toBeGreaterThan(0x80);
    expect(await cornerWith({ blend }, 'black')).toBeLessThan(0x40);
  });

  test('paints in order, and only where its measure exists', async () => {
    const layers = {
      z: { palette: flat('lime') },
      a: { palette: flat('red') },
      core: { by: 'multiplier', palette: flat('blue') },
    };
    const [pixels, periods, counts] = [
      await pixelsOf({ ...VIEW, color: { layers } }),
      await numbersOf({ ...VIEW, color: { by: 'period' } }),
      await numbersOf(VIEW),
    ];
    expect(periods.filter(Number.isFinite).length).toBeGreaterThan(30);
    counts.forEach((count, n) => {
      const expected = [count < Infinity ? 255 : 0, 0, periods[n] < Infinity ? 255 : 0];
      expect([...pixels.subarray(3 * n, 3 * n + 3)]).toEqual(expected);
    });
  });

  test('has keyframes of its own', () => {
    const scene = sceneOf({
      color: { layers: { a: { by: 'stripes' } } },
      keyframes: [{ at: 2, color: { layers: { a: { opacity: 0, cycle: 3 } } } }],
    });
    expect(describeAt(scene, 1).color.layers).toEqual({
      a: {
        by: 'stripes',
        palette: 'nightfall',
        cycle: 2,
        offset: 0,
        opacity: 0.5,
        blend: 'normal',
      },
    });
  });

  test('keeps its picture in a reused zoom, even by a formula of the distance', async () => {
    const layers = {
      edge: { by: 'smoothstep(0, 6, distance) * (0.5 + stripes/2)', blend: 'multiply' },
      core: { by: 'multiplier', palette: 'ember' },
    };
    const scene = {
      size: '64x48',
      iterations: 20_000,
      color: { cycle: 'auto', shade: 0.4, layers },
      view: { center: [-0.16, 1.035], zoom: 40 },
      keyframes: [{ at: '60f', view: { zoom: 80 } }],
    };
    const { frames, jobs } = await clipOf(scene);
    expect(jobs('resample')).toBe(60);
    const [rough, fine] = await Promise.all(
      [1, 6].map((antialias) => pixelsOf({ ...scene, antialias }, 1)),
    );
    expect(meanLevels(frames[30], fine)).toBeLessThan(0.7 * meanLevels(rough, fine));
  });
});

test('turning the light by a half turn is turning a symmetric picture', async () => {
  const lit = (angle) =>
    pixelsOf({
      size: '24x16',
      antialias: 1,
      julia: [-0.8, 0.2],
      color: { shade: 1, light: { angle, height: 30, gloss: 0.5 } },
    });
  const [one, other] = [await lit(20), await lit(200)];
  const turned = Array.from(other, (_, n) => other[other.length - 3 - n + 2 * (n % 3)]);
  expect(meanLevels(one, turned)).toBeLessThan(0.05);
  expect(meanLevels(one, other)).toBeGreaterThan(5);
});
