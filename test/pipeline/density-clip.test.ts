import { expect, test } from 'vitest';
import { renderFrames } from '../../src/clip/frames.js';
import { selectTimes } from '../../src/clip/selection.js';
import { clipOf, numbersOf, pixelsOf, runner, sceneOf } from '../in-thread.js';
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
  const ofFrames = ({ jobs }) => jobs('survey') - jobs('meter');
  expect(ofFrames(await upTo(2.02))).toBe(1);
  expect(ofFrames(await upTo(4))).toBe(9);
});

test('a denoised frame is the same alone as in its exact clip, so it resumes and farms', async () => {
  const { frames } = await clipOf(DENOISED, false);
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

test('exposure glides as a highlight leaves the frame', async () => {
  const scene = sceneOf({
    size: '64x36',
    mode: 'nebulabrot',
    iterations: 500,
    sampling: { samples: '100k' },
    view: { rotate: 90 },
    keyframes: [
      { at: 5, view: { turn: { 'zr-cr': 60, 'zi-ci': 40 } }, ease: 'in-out' },
      {
        at: 10,
        view: { center: '-1.15+0.2i', zoom: 25, turn: { 'zr-cr': 20, 'zi-ci': 10 } },
        ease: 'in-out',
      },
    ],
  });
  async function largestStep(more) {
    const levels = [];
    const sequence = { ...selectTimes(scene, [5.4, 5.7, 6, 6.3, 6.6]), formats: ['rgb8'], ...more };
    for await (const { rgb8 } of renderFrames(sequence, runner)) levels.push(mean(rgb8));
    return Math.max(...levels.slice(1).map((level, n) => Math.abs(level - levels[n])));
  }
  // A sketch meters itself.
  expect(await largestStep({ sketchOf: scene.size })).toBeGreaterThan(9);
  expect(await largestStep({})).toBeLessThan(3);
});

test('exposure follows a cut at once', async () => {
  const window = { re: [-4, 4], im: [-4, 4] };
  // The wider window has the same orbits, at a quarter of the density.
  const cut = { at: '5f', sampling: { c: window }, ease: 'hold' };
  const levels = (await clipOf({ ...CLIP, keyframes: [cut] })).frames.map(mean);
  expect(Math.max(...levels) / Math.min(...levels)).toBeLessThan(1.15);
});

test('a clip that holds still is exposed as its still is', async () => {
  const { frames } = await clipOf({ ...CLIP, keyframes: [{ at: '1s', color: { gamma: 0.5 } }] });
  expect(frames[0]).toEqual(await pixelsOf({ ...CLIP, duration: undefined }));
});

test('a fast 4D turn is denoised without its neighbors, and a slow one with them', () => {
  const pairsWith = (angle) => {
    const keyframes = [{ at: '1s', view: { turn: { 'zr-cr': angle } } }];
    const scene = sceneOf({ ...DENOISED, size: '720p', view: { zoom: 20 }, keyframes });
    return selectTimes(scene, [4 / 9])
      .subjects(0)[0]
      .surroundings.neighbors.map(({ weight }) => weight);
  };
  expect([pairsWith(0.1), pairsWith(10)]).toEqual([[1, 1], []]);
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
