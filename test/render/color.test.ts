import { describe, expect, test } from 'vitest';
import { numbersOf, pixelsOf, render } from '../in-thread.js';
import { mean, meanSquaredError } from '../plain.js';

const toSrgb = (v) => (v <= 0.0031308 ? 12.92 * v : 1.055 * v ** (1 / 2.4) - 0.055);
const largestStep = (values) =>
  Math.max(
    ...Array.from(values)
      .slice(1)
      .map((v, n) => Math.abs(v - values[n])),
  );

describe('smooth values have no steps between count bands', () => {
  test.each([
    [{ power: 2 }, 0.6, 1.2],
    [{ power: 4 }, 0.6, 1.2],
    [{ power: 4, bailout: 2 }, 0.6, 1.2],
    [{ power: 1.5 }, 0.6, 1.2],
    [{ map: 'lambda' }, 4.2, 9],
    [{ map: 'burning-ship' }, 0.4, 1.2],
    [{ map: 'z^3 + z + c' }, 0.2, 1.2],
    [{ map: 'sinh(z) + c' }, 0.3, 0.8],
  ])('%j', async (scene, from, to) => {
    const view = { center: [(from + to) / 2, 0], zoom: (4 * 4000) / (to - from) };
    const values = await numbersOf({ size: '4000x1', view, ...scene });
    expect(values[0] - values[3999]).toBeGreaterThan(1);
    expect(largestStep(values)).toBeLessThan(0.02);
  });
});

test.each([2, 3])('color does not jump where power %d takes the fast path', async (power) => {
  const at = (power) =>
    pixelsOf({ size: '64x48', power, antialias: 1, iterations: 40, color: { shade: 0.5 } });
  expect(meanSquaredError(await at(power), await at(power + 1e-9))).toBeLessThan(0.01);
});

test.each([1, 0, -2])('power %d gives numbers, never NaN', async (power) => {
  for (const by of ['smooth', 'distance']) {
    const values = await numbersOf({ size: '32x32', power, view: { zoom: 0.2 }, color: { by } });
    expect(values.some(Number.isNaN)).toBe(false);
    expect(new Set(values).size).toBeGreaterThan(10);
  }
});

test('the outside keeps its colors when the iteration limit grows', async () => {
  const at = (iterations) =>
    pixelsOf({ size: '64x48', iterations, antialias: 1, color: { inside: '#ff00ff' } });
  const [few, many] = [await at(50), await at(5000)];
  const changed = few.filter((value, n) => value !== many[n]);
  expect(changed.length).toBeGreaterThan(0);
  expect(changed.every((value) => value === 0 || value === 255)).toBe(true);
});

test.each(['mandelbrot', 'tricorn'])(
  'distances from the unit circle are r·log r under %s',
  async (map) => {
    // The Julia set of c = 0 is the unit circle. One pixel spans 1/100.
    const view = { center: [0.9, 1.2], zoom: 400, rotate: 20 };
    const [pixels] = await numbersOf({
      size: '1x1',
      map,
      julia: 0,
      view,
      color: { by: 'distance' },
    });
    expect(pixels / 100).toBeCloseTo(1.5 * Math.log(1.5), 5);
  },
);

const disk = { size: '40x40', julia: 0, view: { center: 0, zoom: 1.5 } };

test('antialiasing averages light, not sRGB values', async () => {
  const fine = await pixelsOf({ ...disk, size: '160x160', antialias: 1, color: { by: 'binary' } });
  const pixels = await pixelsOf({ ...disk, antialias: 4, color: { by: 'binary' } });
  expect(new Set(fine)).toEqual(new Set([0, 255]));
  for (let n = 0; n < 1600; n++) {
    const block = Array.from(
      { length: 16 },
      (_, s) => fine[3 * ((4 * Math.floor(n / 40) + (s >> 2)) * 160 + 4 * (n % 40) + (s & 3))],
    );
    expect(Math.abs(pixels[3 * n] - 255 * toSrgb(mean(block) / 255))).toBeLessThan(1);
  }
});

test('auto antialiasing comes far nearer to a dense grid than one sample does', async () => {
  const at = (antialias) =>
    pixelsOf({ size: '96x64', antialias, view: { center: [-0.745, 0.113], zoom: 150 } });
  const reference = await at(10);
  expect(meanSquaredError(await at('auto'), reference)).toBeLessThan(
    meanSquaredError(await at(1), reference) / 8,
  );
});

test('relief is lit from the upper left, however the view is turned', async () => {
  const color = { shade: 1, palette: ['#808080', '#808080'] };
  const pixels = await pixelsOf({
    ...disk,
    view: { ...disk.view, rotate: 140, flip: true },
    color,
  });
  expect(pixels[3 * (8 * 40 + 8)]).toBeGreaterThan(140);
  expect(pixels[3 * (31 * 40 + 31)]).toBeLessThan(110);
});

test('gray rises with the count for 100 iterations, and 16 bits refine 8', async () => {
  const scene = {
    size: '80x80',
    iterations: 100,
    // Too wide for floats, so that the colors are of the very counts that the numbers hold.
    bailout: 1e20,
    antialias: 1,
    color: { by: 'iterations', palette: 'gray', inside: 'white' },
  };
  const [counts, eight, sixteen] = [
    await numbersOf(scene),
    await pixelsOf(scene),
    await render(scene, 'rgb16'),
  ];
  counts.forEach((count, n) => {
    const expected = Math.min(1, (count / 100) ** (2 / 3));
    expect(Math.abs(eight[3 * n] - 255 * expected)).toBeLessThan(1);
    expect(Math.abs(sixteen[3 * n] - 65535 * expected)).toBeLessThan(8);
  });
});

test('a cross-fade mixes the light of its two pictures', async () => {
  const scene = {
    ...disk,
    antialias: 1,
    color: { by: 'binary' },
    keyframes: [{ at: 4, color: { by: 'smooth' } }],
  };
  scene.color = { ...scene.color, palette: ['black', 'black', 'black', 'white'] };
  expect((await pixelsOf(scene, 1))[0]).toBe(Math.round(255 * toSrgb(0.75)));
});
