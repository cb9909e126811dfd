import { describe, expect, test } from 'vitest';
import { select } from '../../src/clip/selection.js';
import { toLinear } from '../../src/palette/color-spaces.js';
import { renderFrames } from '../../src/clip/frames.js';
import { pixelsOf, render, runner, sceneOf } from '../in-thread.js';

const pixelsIn = (data, channels = 4): number[][] =>
  Array.from({ length: data.length / channels }, (_, n) => [
    ...data.subarray(channels * n, channels * (n + 1)),
  ]);

async function frameOf(scene, index: number, need: string) {
  const sequence = { ...select(sceneOf(scene), {}), formats: [need], reuse: true };
  const frames = [];
  for await (const frame of renderFrames(sequence, runner)) frames.push(frame[need]);
  return frames[index];
}

const ZOOM = {
  size: '64x36',
  fps: 10,
  iterations: 60,
  view: { center: '-0.75+0.1i', zoom: 2 },
  keyframes: [{ at: 3, view: { zoom: 8 } }],
};
const FADE = { keyframes: [{ at: 0.4, view: { flip: true } }] };

describe('orange around a clear inside stays orange, with the alpha that white has light', () => {
  test.each([
    ['supersampled', { keyframes: [], antialias: 3 }, 0],
    ['in a mirrored picture', { keyframes: [], antialias: 2, view: {} }, 0],
    ['in a reused zoom', {}, 12],
    ['with motion blur', { 'motion-blur': 1 }, 12],
    ['in a cross-fade', { ...FADE, antialias: 2 }, 1],
  ])('%s', async (_, keys, index) => {
    const scene = (color, inside) => ({
      ...ZOOM,
      ...keys,
      color: { palette: [color, color], inside },
    });
    const pixels = pixelsIn(await frameOf(scene('#ff8000', 'transparent'), index, 'rgba8'));
    const matte = await frameOf(scene('white', 'black'), index, 'rgb16');
    const alphas = new Set(pixels.map((pixel) => pixel[3]));
    expect([alphas.has(0), alphas.has(255), alphas.size > 4]).toEqual([true, true, true]);
    pixels.forEach(([red, green, blue, alpha], n) => {
      expect(Math.abs(alpha - 255 * toLinear(matte[3 * n] / 65535))).toBeLessThan(1);
      if (alpha > 8) expect(Math.hypot(red - 255, green - 128, blue)).toBeLessThan(2);
    });
  });
});

test('an edge that only alpha shows is supersampled', async () => {
  const color = { palette: ['black', 'black'], inside: 'transparent' };
  const pixels = pixelsIn(await render({ size: '48x32', color }, 'rgba8'));
  expect(new Set(pixels.map((pixel) => pixel[3])).size).toBeGreaterThan(5);
});

test('a form without alpha lays the picture on black, and an opaque picture has full alpha', async () => {
  const scene = (inside) => ({ size: '48x32', antialias: 2, color: { inside, shade: 1 } });
  const black = await pixelsOf(scene('black'));
  const laid = await pixelsOf(scene('#ffffff00'));
  expect(laid.every((level, n) => Math.abs(level - black[n]) <= 1)).toBe(true);
  expect(pixelsIn(await render(scene('black'), 'rgba8'))).toEqual(
    pixelsIn(black, 3).map((pixel) => [...pixel, 255]),
  );
});

test('relief lights a translucent color as it does a solid one', async () => {
  const scene = (gray) => ({
    size: '32x24',
    antialias: 1,
    color: { palette: [gray, gray], shade: 1 },
  });
  const solid = await render(scene('#808080'), 'rgba16');
  const thin = await render(scene('#80808040'), 'rgba16');
  expect(thin[3]).toBe(0x4040);
  expect(thin.every((level, n) => n % 4 === 3 || Math.abs(level - solid[n]) <= 1)).toBe(true);
});

test.each([
  ['normal', '#00f', 1],
  ['normal', '#0000ff66', 0.4],
  ['multiply', '#0000ff66', 0.4],
  ['multiply', '#0000ff00', 0],
])('a %s layer over %s composites by the W3C’s formula', async (blend, base, below) => {
  const layers = { a: { palette: ['#ff00ff99', '#ff00ff99'], opacity: 0.5, blend } };
  const scene = { size: '4x4', view: { center: 9 }, color: { palette: [base, base], layers } };
  const above = 0.3;
  const alpha = above + below * (1 - above);
  const red = (above * (blend === 'normal' ? 1 : 1 - below)) / alpha;
  const [pixel] = pixelsIn(await render(scene, 'rgba16'));
  const got = pixel.map((level, n) => (n < 3 ? toLinear(level / 65535) : level / 65535));
  expect(got).toEqual([red, 0, 1, alpha].map((part) => expect.closeTo(part, 3)));
});

test('a glow spreads into what is clear, in its own color', async () => {
  const color = { palette: ['transparent', 'transparent'], inside: 'red', glow: 1 };
  const pixels = pixelsIn(await render({ size: '48x32', color }, 'rgba8'));
  const halo = pixels.filter((pixel) => pixel[3] > 0 && pixel[3] < 100);
  expect(halo.length).toBeGreaterThan(300);
  expect(new Set(halo.map((pixel) => pixel.slice(0, 3).join()))).toEqual(new Set(['255,0,0']));
});

describe.each(['buddhabrot', 'nebulabrot', 'flame'])('the background of a %s', (mode) => {
  const scene = (background, view = { zoom: 0.4 }) => ({
    mode,
    view,
    size: '32x32',
    iterations: 200,
    sampling: { samples: 5000 },
    color: { background },
  });

  test.each([
    ['#14284b', [0x14, 0x28, 0x4b, 255]],
    ['#f3ead680', [0xf3, 0xea, 0xd6, 0x80]],
    ['transparent', [0, 0, 0, 0]],
  ])('is exactly %s where no orbit goes', async (background, levels) => {
    const pixels = pixelsIn(await render(scene(background), 'rgba8'));
    expect(pixels[0]).toEqual(levels);
    expect(pixels[16 * 32 + 16]).not.toEqual(levels);
    const missed = await render(scene(background, { center: 50, zoom: 9 }), 'rgba8');
    expect(pixelsIn(missed)[99]).toEqual(levels);
  });

  test('is lighter than the figure, if it is white', async () => {
    const greens = pixelsIn(await pixelsOf(scene('white')), 3).map(([, green]) => green);
    expect(greens[0]).toBe(255);
    expect(Math.min(...greens)).toBeLessThan(150);
  });
});
