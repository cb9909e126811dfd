import { expect, test } from 'vitest';
import { clipOf, numbersOf, pixelsOf } from '../in-thread.js';
import { mean } from '../plain.js';

const CLIP = {
  size: '48x48',
  fps: 9,
  duration: '1s',
  mode: 'buddhabrot',
  iterations: 50,
  sampling: { samples: '20k' },
};
const DENOISED = {
  ...CLIP,
  color: { denoise: 0.6 },
  keyframes: [{ at: '1s', view: { zoom: 1.2, rotate: 5 } }],
};

test('a gentle clip is surveyed once, and a wild one for each frame', async () => {
  const upTo = (power) => clipOf({ ...CLIP, keyframes: [{ at: '1s', power }] });
  expect((await upTo(2.02)).jobs('survey')).toBe(1);
  expect((await upTo(4)).jobs('survey')).toBe(9);
});

test('a denoised frame is the same alone as in its clip, so it resumes and farms', async () => {
  const { frames } = await clipOf(DENOISED);
  for (const index of [0, 4, 8]) expect(await pixelsOf(DENOISED, index / 9)).toEqual(frames[index]);
});

test("denoising takes nothing from a clip's numbers", async () => {
  expect(await numbersOf(DENOISED)).toEqual(await numbersOf({ ...DENOISED, color: {} }));
});

test('brightness does not jump on the way into the c plane', async () => {
  const turn = (angle) => ({ turn: { 'zr-cr': angle, 'zi-ci': angle } });
  const { frames } = await clipOf({
    ...CLIP,
    view: turn(86),
    keyframes: [{ at: '1s', view: turn(95) }],
  });
  const levels = frames.map(mean);
  expect(Math.min(...levels)).toBeGreaterThan(10);
  expect(Math.max(...levels) / Math.min(...levels)).toBeLessThan(1.15);
});

test('orbits that have found their cycle are counted to the limit, and not followed', async () => {
  // Near c = 0 every orbit settles within the one pixel, so its density is its steps over the pixel's area.
  const near = [-0.1, 0.1];
  const upTo = async (iterations) => {
    const sampling = { samples: 1000, strategy: 'uniform', skip: 0, c: { re: near, im: near } };
    const scene = { size: '1x1', mode: 'buddhabrot', orbits: 'bounded', view: { center: 0 } };
    return (await numbersOf({ ...scene, iterations, sampling }))[0];
  };
  expect((await upTo(1e9)) / (await upTo(1e4)) / 1e5).toBeCloseTo(1, 3);
});
