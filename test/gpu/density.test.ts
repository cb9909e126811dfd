import { expect, test } from 'vitest';
import type { DensityPicture } from '../../src/density/picture.js';
import { layoutOf } from '../../src/density/plot/histogram.js';
import type { Job } from '../../src/engine/job.js';
import { frameAt } from '../../src/timeline/frame-at.js';
import { runner, sceneOf } from '../in-thread.js';
import { compare as compareAll, doomed, gpuTest, HARDWARE, openGpu } from './adapter.js';

/** The tolerances that docs/internals/gpu.md states. */
const TOTAL = 0.01;
const BLOCK = { side: 6, own: 0.03, average: 0.01 };

async function plotJob(scene: object, samples = 40_000, sampling = {}): Promise<Job<'plot'>> {
  const usual = { size: '48x36', mode: 'buddhabrot', iterations: 60 };
  const { size, pictures } = frameAt(
    sceneOf({ ...usual, sampling: { strategy: 'uniform', samples, ...sampling }, ...scene }),
    0,
  );
  const picture = pictures[0].value as DensityPicture;
  const map = await runner.run({ kind: 'survey', picture, size });
  return { kind: 'plot', picture, size, map, range: { from: 0, to: samples } };
}

async function onGpu(...jobs: Job<'plot'>[]): Promise<Float64Array[]> {
  const device = await openGpu();
  const results = await Promise.all(jobs.map((job) => device.run(job)));
  expect([...device.backends]).toEqual(['gpu']);
  return results.map(({ histogram }) => histogram);
}

/** For each plane, the sum of each block. */
function blocksOf(histogram: Float64Array, { picture, size }: Job<'plot'>): number[][] {
  const { columns: width, rows: height, classes, depth } = layoutOf(picture, size);
  const blocks = Array.from({ length: classes * depth }, () =>
    Array<number>((width * height) / BLOCK.side ** 2).fill(0),
  );
  histogram.forEach((sum, n) => {
    const pixel = Math.floor(n / depth) % (width * height);
    const plane = Math.floor(n / (depth * width * height)) * depth + (n % depth);
    const [x, y] = [pixel % width, pixel / width].map((at) => Math.floor(at / BLOCK.side));
    blocks[plane][(y * width) / BLOCK.side + x] += sum;
  });
  return blocks;
}

const totalOf = (sums: number[]) => sums.reduce((a, b) => a + b);

async function compare(job: Job<'plot'>): Promise<void> {
  const actual = blocksOf((await onGpu(job))[0], job);
  blocksOf((await runner.run(job)).histogram, job).forEach((expected, plane) => {
    const total = totalOf(expected);
    expect(total).toBeGreaterThan(1000);
    expect(Math.abs(totalOf(actual[plane]) / total - 1)).toBeLessThan(TOTAL);
    const slack = (BLOCK.average * total) / expected.length;
    expected.forEach((sum, block) => {
      expect(Math.abs(actual[plane][block] - sum)).toBeLessThan(BLOCK.own * sum + slack);
    });
  });
}

const WINDOW = { re: [-2, 2], im: [-2, 2] };
const ASKEW = { center: '-0.2+0.5i', zoom: 2, rotate: 30 };
const TURN = { 'zr-cr': 40, 'zi-cr': 70 };
const SHORT = { red: 60, green: 20, blue: 5 };
const MIXED = { red: 200, green: 20, blue: { iterations: 30, orbits: 'bounded' } };

gpuTest.each<[string, object, object?]>([
  ['a Buddhabrot sampled by importance', { iterations: 300 }, { strategy: 'importance' }],
  ['skipped points and short orbits', {}, { skip: 3, 'min-iterations': 8 }],
  ['bounded orbits', { orbits: 'bounded' }],
  ['a Nebulabrot of escaping and bounded orbits', { mode: 'nebulabrot', channels: MIXED }],
  ['a flame with mirrored orbits', { mode: 'flame', view: ASKEW }],
  ['a flame in four dimensions', { mode: 'flame', map: 'lambda' }, { c: WINDOW, z0: WINDOW }],
  ['a turned Nebulabrot', { mode: 'nebulabrot', channels: SHORT, view: { turn: TURN } }],
  ['a Julia set', { julia: '-0.123+0.745i' }],
  ['burning-ship', { map: 'burning-ship', iterations: 25 }],
  ['tricorn', { map: 'tricorn' }],
  ['power 2.5', { power: 2.5, iterations: 25 }],
  ['power -2', { power: -2, iterations: 12 }],
  ['params', { map: 'z^2 + a*z + c', params: { a: '0.2+0.3i' } }],
  ['exp, which overflows single precision', { map: 'exp(z) + c', bailout: 1000, iterations: 20 }],
])("the GPU's density agrees with the CPU's on %s", async (_, scene, sampling) => {
  await compare(await plotJob(scene, 160_000, sampling));
});

gpuTest('sums carry exactly, from hits that each pass 2^32', async () => {
  const job = await plotJob({ mode: 'flame', view: ASKEW });
  const { weights, mass, heaviest } = job.map;
  const map = {
    ...job.map,
    weights: weights.map((n) => n * 2 ** 24),
    heaviest: heaviest * 2 ** 24,
    mass: mass / 2 ** 24,
  };
  const [light, heavy] = await onGpu(job, { ...job, map });
  expect(Math.max(...heavy)).toBeGreaterThan(2 ** 40);
  expect(heavy).toEqual(light.map((sum) => sum * 2 ** 24));
});

gpuTest('ranges of long orbits, plotted at once, sum exactly to the whole', async () => {
  const job = await plotJob({ iterations: 20_000 }, 40_000, { c: { re: [0.2, 1], im: [-1, 1] } });
  const [whole, first, second] = await onGpu(
    job,
    { ...job, range: { from: 0, to: 12_345 } },
    { ...job, range: { from: 12_345, to: 40_000 } },
  );
  expect(Math.max(...whole)).toBeGreaterThan(100);
  expect(whole).toEqual(first.map((sum, n) => sum + second[n]));
});

gpuTest("samples that are numbered past a word's reach are the CPU's too", async () => {
  const from = 2 ** 34 - 20_000;
  await compare({ ...(await plotJob({})), range: { from, to: from + 40_000 } });
});

gpuTest.each<[string, object]>([
  ['buddhabrot', { color: { denoise: 0 } }],
  ['buddhabrot', { color: { background: 'white' }, view: { rotate: 90 } }],
  ['nebulabrot', { channels: MIXED, color: { denoise: 1 } }],
  ['flame', { color: { denoise: 0.5 } }],
])('a %s with %j is developed on the device', async (mode, scene) => {
  const sampling = { samples: 100_000 };
  const { traffic, count } = await compareAll({
    size: '60x45',
    mode,
    iterations: 60,
    sampling,
    ...scene,
  });
  expect([count('plot'), count('unfold')]).toEqual([0, 0]);
  // Its arithmetic, whether it has finished, the metering, and the pixels.
  // A denoised picture also counts its heaviest hits.
  expect(traffic.waits).toBe(scene.color.denoise ? 5 : 4);
});

gpuTest(
  'a denoised zoom keeps its plates on the device, while their noise is measured',
  async () => {
    const { count } = await compareAll(
      {
        size: '40x30',
        fps: 20,
        mode: 'nebulabrot',
        channels: SHORT,
        color: { denoise: 0.5 },
        sampling: { samples: 20_000, noise: '6%' },
        keyframes: [{ at: 0.6, view: { zoom: 2, rotate: 10 } }],
      },
      { reuse: true },
    );
    expect(['plot', 'unfold', 'despeckle'].map(count)).toEqual([0, 0, 1]);
  },
);

const NARROW = { center: 1.4, zoom: 80_000 };

test.each<[object, RegExp, object?]>([
  [{ view: NARROW, size: '8x8' }, /too deep/],
  [{ view: NARROW, size: '100x100' }, /too deep/],
  [{}, /narrow/, { c: { re: [0.3, 0.30001], im: [0.5, 0.50001] } }],
  [{ size: '200x200' }, /histogram/],
  [{ bailout: 1e30 }, /bailout/],
  [{ map: 'cosh(z) + c' }, /bailout/],
  [{ iterations: 2e7 }, /iterations/],
])('the density of %j goes to the CPU, with a note like %s', async (scene, reason, sampling) => {
  const device = await openGpu(doomed({ ...HARDWARE, bufferBytes: 1e6 }));
  await device.run(await plotJob(scene, 10, sampling));
  expect([...device.backends]).toEqual([expect.stringMatching(/^(native|wasm)$/)]);
  expect([...device.notes]).toEqual([expect.stringMatching(reason)]);
});
