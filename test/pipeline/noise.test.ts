import { afterEach, expect, test, vi } from 'vitest';
import { renderFrames } from '../../src/clip/frames.js';
import { noiseBetween } from '../../src/density/noise/measure.js';
import { everyFrame, pixelsOf, runner, sceneOf } from '../in-thread.js';
import { meanSquaredError } from '../plain.js';

afterEach(() => void vi.restoreAllMocks());

const FOG = {
  size: '48x48',
  mode: 'buddhabrot',
  iterations: 40,
  view: { center: '-0.3+0.4i', zoom: 12 },
};

async function render(values, threads = 1) {
  const [ranges, frames, notes] = [[], [], []];
  const run = (job) => (job.kind === 'plot' && ranges.push(job.range), runner.run(job));
  const sequence = { ...everyFrame(sceneOf(values)), formats: ['rgb8'], reuse: true };
  const listener = { note: (message) => notes.push(message) };
  for await (const { rgb8 } of renderFrames(sequence, { threads, run }, listener))
    frames.push(rgb8);
  return { frames, notes, samples: Math.max(...ranges.map(({ to }) => to)) };
}

test('the noise of even fog is twice its standard deviation, after the tone curve', () => {
  // Each half has 100 ± 10 hits, so the whole has a relative deviation of 10√2 / 200. Such fog is a quarter of white.
  const half = (period) => Float64Array.from({ length: 4096 }, (_, n) => (n & period ? 110 : 90));
  const earlier = { samples: 1, pixels: 16, hits: [half(1)] };
  const later = {
    samples: 2,
    pixels: 16,
    hits: [half(2).map((hits, n) => hits + earlier.hits[0][n])],
  };
  expect(noiseBetween(earlier, later)).toBeCloseTo(
    (2 * 0.8 * 0.25 ** 0.8 * 10 * Math.SQRT2) / 200,
    6,
  );
});

test.each([0.06, 0.03])('two seeds at noise %d differ by about that much', async (noise) => {
  const color = { palette: ['black', 'white'], clip: [0, 1] };
  const [a, b] = await Promise.all(
    [1, 2].map((seed) => pixelsOf({ ...FOG, color, sampling: { noise, seed } })),
  );
  const measured = (2 * Math.sqrt(meanSquaredError(a, b) / 2)) / 255;
  expect(measured / noise).toBeGreaterThan(0.6);
  expect(measured / noise).toBeLessThan(1.15);
});

test('the samples depend on neither the threads nor the colors, and the default is 3%', async () => {
  const usual = await render(FOG);
  expect(await render({ ...FOG, sampling: { noise: '3%' } }, 5)).toEqual(usual);
  expect((await render({ ...FOG, color: { exposure: 3, tone: 'log' } })).samples).toBe(
    usual.samples,
  );
});

test('samples alone is a fixed number, and with noise it is the least', async () => {
  const samplesWith = async (sampling) => (await render({ ...FOG, sampling })).samples;
  expect(await samplesWith({ samples: 5000 })).toBe(5000);
  expect(await samplesWith({ samples: 5000, noise: '10%' })).toBeGreaterThan(20_000);
  expect(await samplesWith({ samples: 200_000, noise: '90%' })).toBe(200_000);
});

test('a view that no orbit reaches stops at the least samples', async () => {
  const { samples, notes } = await render({ ...FOG, size: '10x10', view: { center: 50 } });
  expect([samples, notes]).toEqual([4000, [expect.stringMatching(/no orbit reached/)]]);
});

test('a costly clip says how long it will take, before its first frame', async () => {
  // These orbits are all short, whatever the limit. The clock runs only while they are plotted.
  const sampling = { c: { re: [0.5, 1], im: [-1, 1] }, noise: '3%' };
  const keyframes = [{ at: '8f', view: { turn: { 'zr-cr': 5 } } }];
  const clip = {
    size: '24x24',
    mode: 'buddhabrot',
    iterations: 1e9,
    view: { center: 0.7, zoom: 3 },
    sampling,
    keyframes,
  };
  let time = 0;
  vi.spyOn(performance, 'now').mockImplementation(() => time);
  const run = (job) => {
    if (job.kind === 'plot' && job.picture.sampling.noise === 0.03)
      time += job.range.to - job.range.from;
    return runner.run(job);
  };
  const notes = [];
  const sequence = { ...everyFrame(sceneOf(clip)), formats: ['rgb8'], forecasts: true };
  const listener = { note: (text) => notes.push({ text, time }) };
  const frames = renderFrames(sequence, { threads: 1, run }, listener);
  while (!(await frames.next()).done) expect(notes).toHaveLength(1);
  const [, minutes, seconds] = /will take roughly (\d+)m (\d+)s/.exec(notes[0].text);
  const ratio = (1000 * (60 * minutes + Number(seconds))) / (time - notes[0].time);
  expect(Math.max(ratio, 1 / ratio)).toBeLessThan(3);
});
