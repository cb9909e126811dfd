/** How clean a reused zoom is, against the same frame with 8×8 samples a pixel. */
import { describe, expect, test } from 'vitest';
import { renderFrames } from '../../src/clip/frames.js';
import { everyFrame, clipOf, pixelsOf, sceneOf } from '../in-thread.js';
import { mean, meanSquaredError } from '../plain.js';

const [WIDTH, FPS] = [160, 20];
const SEAHORSE = '-0.739341989539000909 + 0.170097447284110408i';

const PLACES = {
  'a shaded seahorse': { view: { center: SEAHORSE, zoom: 1e4 }, color: { shade: 0.5 } },
  'a flat spiral': { view: { center: '-0.7771369202001415+0.13778065695741798i', zoom: 1e3 } },
  'a thin filament': { view: { center: 'i', zoom: 1e3 } },
  'a Julia set': {
    julia: '-0.8+0.156i',
    view: { center: '0.3+0.1i', zoom: 3 },
    color: { shade: 1 },
  },
  'the Burning Ship': { map: 'burning-ship', view: { center: '-1.7625-0.028i', zoom: 40 } },
};

/** Slows to a stop at frame 40. */
const easingOut = (place) => ({
  size: `${WIDTH}x90`,
  fps: FPS,
  duration: 2.25,
  ...place,
  keyframes: [{ at: 2, view: { zoom: 4 * place.view.zoom }, ease: 'out' }],
});

/** How many decibels nearer to the truth `frame` is than a still with `antialias`, in some columns. */
async function gainOf(
  frame,
  scene,
  index,
  antialias,
  isCounted: (column: number) => boolean = () => true,
) {
  const part = (pixels) => pixels.filter((_, n) => isCounted(Math.floor(n / 3) % WIDTH));
  const still = async (samples) =>
    part(await pixelsOf({ ...scene, antialias: samples }, index / FPS));
  const truth = await still(8);
  return (
    10 *
    Math.log10(
      meanSquaredError(await still(antialias), truth) / meanSquaredError(part(frame), truth),
    )
  );
}

describe.each(Object.entries(PLACES))('%s', (name, place) => {
  const scene = easingOut(place);
  let rendered;
  async function frameOf(index) {
    const { frames, jobs } = await (rendered ??= clipOf(scene));
    expect(jobs('resample')).toBe(45);
    return frames[index];
  }

  test('is 8 dB better than one sample a pixel while it moves', async () => {
    for (const index of [3, 15])
      expect(await gainOf(await frameOf(index), scene, index, 1)).toBeGreaterThan(8);
  });

  // The filament's sides are smooth, so one sample there has no error to gain on.
  test.skipIf(name === 'a thin filament')('does not sparkle in the outer tenths', async () => {
    const isOuter = (column) => Math.abs(column + 0.5 - WIDTH / 2) > 0.4 * WIDTH;
    expect(await gainOf(await frameOf(10), scene, 10, 1, isOuter)).toBeGreaterThan(5.5);
  });

  test('is within 1 dB of a default still as it slows, and at rest', async () => {
    for (const index of [36, 39, 44])
      expect(await gainOf(await frameOf(index), scene, index, 'auto')).toBeGreaterThan(-1);
  });
});

test('the texture holds where reuse stops, and where it starts again', async () => {
  const scene = {
    size: `${WIDTH}x90`,
    fps: FPS,
    ...PLACES['a shaded seahorse'],
    keyframes: [
      { at: 1.5, view: { zoom: 3e4 }, bailout: 256, ease: 'linear' },
      { at: 1.7, view: { zoom: 3.5e4 }, bailout: 257, ease: 'linear' },
      { at: 3.2, view: { zoom: 1e5 }, ease: 'linear' },
    ],
    bailout: 256,
  };
  const { frames, jobs } = await clipOf(scene);
  expect(jobs('resample')).toBe(frames.length - 3);
  for (const index of [30, 34]) {
    const gain = await gainOf(frames[index], scene, index, 'auto');
    expect(gain).toBeGreaterThan(-1);
    expect(gain).toBeLessThan(4);
  }
});

test('each value of antialias gives a cleaner zoom than the last', async () => {
  const scene = { ...easingOut(PLACES['a flat spiral']), size: '64x36' };
  const truths = [];
  for (let index = 0; index < 20; index += 2)
    truths.push(await pixelsOf({ ...scene, antialias: 12 }, index / FPS));
  const errors = [];
  for (const antialias of [1, 2, 3, 4, 5]) {
    const { frames, jobs } = await clipOf({ ...scene, duration: 4, antialias });
    expect(jobs('tile')).toBe(0);
    errors.push(mean(truths.map((truth, n) => meanSquaredError(frames[2 * n], truth))));
  }
  errors.slice(1).forEach((error, n) => expect(error).toBeLessThan(errors[n]));
});

test('a note says when antialias asks for more than memory holds', async () => {
  const scene = sceneOf({
    size: '4k',
    antialias: 16,
    iterations: 1000,
    keyframes: [
      { at: 0, color: { offset: 0 } },
      { at: 1, color: { offset: 1 } },
    ],
  });
  const notes = [];
  const runner = {
    threads: 1,
    run: () => Promise.reject(new Error('only the plan is of interest')),
  };
  const sequence = { ...everyFrame(scene), formats: ['rgb8'], reuse: true };
  const frames = renderFrames(sequence, runner, { note: (text) => notes.push(text) });
  await expect(frames.next()).rejects.toThrow('plan');
  expect([...new Set(notes)]).toEqual([
    expect.stringMatching(/fewer samples than antialias: 16.*--exact/),
  ]);
});
