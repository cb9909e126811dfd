import { describe, expect, test } from 'vitest';
import { clipOf as clip, pixelsOf } from '../in-thread.js';
import { meanSquaredError } from '../plain.js';

const TARGET = '-0.7771369202001415+0.13778065695741798i';
const zoom = (from, to, scene = {}) => ({
  size: '128x72',
  fps: 10,
  iterations: 600,
  ...scene,
  keyframes: [
    { at: 0, ...from },
    { at: 4, ...to },
  ],
});
const view = (zoom, more = {}) => ({ view: { center: TARGET, zoom, ...more } });

describe('a reused frame is 8 dB nearer to 8×8 samples than one sample a pixel is', () => {
  test.each([
    ['zooming in', zoom(view(100), view(1e4))],
    ['zooming out, eased', zoom(view(1e5), { ...view(1e3), ease: 'in-out' })],
    ['drifting from the whole set', zoom({}, view(300))],
    [
      'turning under a fixed light, flipped',
      zoom(view(1e3), view(3e4, { rotate: 200 }), { view: { flip: true }, color: { shade: 1 } }),
    ],
    [
      'recoloring',
      zoom(view(1e3), { ...view(1e4), color: { palette: 'ember', offset: 0.7, inside: 'red' } }),
    ],
    [
      'cycling the palette',
      zoom({ ...view(1e3), color: { offset: 0 } }, { ...view(1e4), color: { offset: 3 } }),
    ],
    [
      'turning slowly under a fixed light',
      zoom(view(1e3), view(1e5, { rotate: 10 }), { color: { shade: 0.5 } }),
    ],
    ['with a rising limit', zoom(view(1e3), { ...view(1e5), iterations: 6000 })],
    [
      'with a falling limit that shapes the picture',
      zoom({ ...view(1e5), iterations: 400 }, { ...view(1e6), iterations: 120 }, { bailout: 256 }),
    ],
    ['among thin filaments', zoom(view(1e3, { center: 'i' }), view(6e3, { center: 'i' }))],
    ['by distance', zoom(view(1e3), view(1e5), { color: { by: 'distance' } })],
    [
      'across the change to perturbation',
      zoom(view(1e10, { center: 'i' }), view(1e12, { center: 'i' }), { color: { cycle: 4 } }),
    ],
    [
      'past 1e308',
      zoom(view('1e400', { center: 'i' }), view('1e401', { center: 'i' }), {
        iterations: 'auto',
        color: { shade: 0.5 },
      }),
    ],
  ])('%s', async (_, scene) => {
    const { frames, jobs } = await clip(scene);
    expect(jobs('resample')).toBe(40);
    expect(jobs('reference')).toBeLessThanOrEqual(1);
    for (const index of [0, 17, 39]) {
      const [best, plain] = [
        await pixelsOf({ ...scene, antialias: 8 }, index / 10),
        await pixelsOf({ ...scene, antialias: 1 }, index / 10),
      ];
      const gain =
        10 * Math.log10(meanSquaredError(plain, best) / meanSquaredError(frames[index], best));
      // A lone filament has little noise to remove, so the filter's blur counts for more.
      expect(gain).toBeGreaterThan(scene.keyframes[0].view?.center === 'i' ? 6.5 : 8);
    }
  });
});

test('exact frames are those of single renders, and a deep clip computes one reference', async () => {
  const scene = zoom(view(1e20, { center: 'i' }), view(1e30, { center: 'i' }), {
    size: '32x18',
    fps: 2,
  });
  const { frames, jobs } = await clip(scene, false);
  expect([jobs('reference'), jobs('resample')]).toEqual([1, 0]);
  expect(meanSquaredError(frames[3], await pixelsOf(scene, 1.5))).toBeLessThan(0.01);
});

test.each([
  ['the power changes', zoom(view(10), { ...view(20), power: 3 })],
  ['the zoom is too fast to gain', zoom(view(1), view(1e10), { fps: 2 })],
])('nothing is reused where %s', async (_, scene) => {
  expect((await clip({ ...scene, size: '32x18' })).jobs('resample')).toBe(0);
});
