import { expect, test } from 'vitest';
import { GpuError, type Gpu, type Request } from '../../src/kernel/backends/gpu/device.js';
import { openBackend } from '../../src/pipeline/backends/open-backend.js';
import type { Job, JobResult } from '../../src/pipeline/jobs/job.js';
import { frameAt } from '../../src/timeline/frame-at.js';
import type { DensityPicture } from '../../src/timeline/frame.js';
import { runner, sceneOf } from '../in-thread.js';
import { gpu, gpuTest } from './adapter.js';

/** The tolerances that docs/gpu.md states. */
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

async function onGpu(job: Job<'plot'>, device = gpu): Promise<Float64Array> {
  const { result, backends } = await (await openBackend('gpu'))(job, device);
  expect(backends).toEqual(['gpu']);
  return (result as JobResult<'plot'>).histogram;
}

/** For each plane, the sum of each block. */
function blocksOf(histogram: Float64Array, { size: { width, height } }: Job<'plot'>): number[][] {
  const planes = histogram.length / (width * height);
  const blocks = Array.from({ length: planes }, () =>
    Array<number>((width * height) / BLOCK.side ** 2).fill(0),
  );
  histogram.forEach((sum, n) => {
    const pixel = Math.floor(n / planes);
    const [x, y] = [pixel % width, pixel / width].map((at) => Math.floor(at / BLOCK.side));
    blocks[n % planes][(y * width) / BLOCK.side + x] += sum;
  });
  return blocks;
}

const totalOf = (sums: number[]) => sums.reduce((a, b) => a + b);

async function compare(job: Job<'plot'>): Promise<void> {
  const actual = blocksOf(await onGpu(job), job);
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
const MIXED = { red: 200, green: 20, blue: { iterations: 30, orbits: 'bounded' } };

gpuTest.each<[string, object, object?]>([
  ['a Buddhabrot sampled by importance', { iterations: 300 }, { strategy: 'importance' }],
  ['skipped points and short orbits', {}, { skip: 3, 'min-iterations': 8 }],
  ['bounded orbits', { orbits: 'bounded' }],
  ['a Nebulabrot of escaping and bounded orbits', { mode: 'nebulabrot', channels: MIXED }],
  ['a flame with mirrored orbits', { mode: 'flame', view: ASKEW }],
  ['a flame in four dimensions', { mode: 'flame', map: 'lambda' }, { c: WINDOW, z0: WINDOW }],
  ['a Julia set', { julia: '-0.123+0.745i' }],
  ['burning-ship', { map: 'burning-ship', iterations: 25 }],
  ['tricorn', { map: 'tricorn' }],
  ['power 2.5', { power: 2.5, iterations: 25 }],
  ['power -2', { power: -2, iterations: 12 }],
  ['params', { map: 'z^2 + a*z + c', params: { a: '0.2+0.3i' } }],
  ['exp, which overflows single precision', { map: 'exp(z) + c', bailout: 1000, iterations: 20 }],
  ['cosh, whose default radius is past any float', { map: 'cosh(z) + c', iterations: 20 }],
])("the GPU's density agrees with the CPU's on %s", async (_, scene, sampling) => {
  await compare(await plotJob(scene, 40_000, sampling));
});

gpuTest('sums carry exactly, from hits that each pass 2^32', async () => {
  const job = await plotJob({ mode: 'flame', view: ASKEW });
  const { weights, mass } = job.map;
  const map = { ...job.map, weights: weights.map((n) => n * 2 ** 24), mass: mass / 2 ** 24 };
  const [light, heavy] = await Promise.all([onGpu(job), onGpu({ ...job, map })]);
  expect(Math.max(...heavy)).toBeGreaterThan(2 ** 40);
  expect(heavy).toEqual(light.map((sum) => sum * 2 ** 24));
});

gpuTest('ranges plotted at once, in many dispatches, sum exactly to the whole', async () => {
  const job = await plotJob({ iterations: 20_000 }, 40_000, { c: { re: [0.4, 1], im: [-1, 1] } });
  const actions: string[] = [];
  function run(request: Request) {
    if ('action' in request) actions.push(request.action);
    return gpu.run(request);
  }
  const [whole, first, second] = await Promise.all([
    onGpu(job, { ...gpu, run }),
    onGpu({ ...job, range: { from: 0, to: 12_345 } }),
    onGpu({ ...job, range: { from: 12_345, to: 40_000 } }),
  ]);
  expect(actions.join(' ')).toMatch(/^open (add ){3,}read close$/);
  expect(Math.max(...whole)).toBeGreaterThan(100);
  expect(whole).toEqual(first.map((sum, n) => sum + second[n]));
});

/** A device that fails as soon as it is given orbits. */
function failing(actions: string[] = []): Gpu {
  return {
    adapter: { name: 'Stand-in', hardware: true, bufferBytes: 100_000 },
    async run(request) {
      if ('action' in request) actions.push(request.action);
      if ('kernel' in request) throw new GpuError('device lost');
      return new Float32Array();
    },
  };
}

const NARROW = { center: 1.4, zoom: 8000 };

test.each<[object, RegExp, object?]>([
  [{ view: NARROW, size: '8x8' }, /too deep/],
  [{ view: NARROW, size: '100x100' }, /too deep/],
  [{}, /narrow/, { c: { re: [0.3, 0.30001], im: [0.5, 0.50001] } }],
  [{ size: '200x200' }, /histogram/],
  [{ bailout: 1e30 }, /bailout/],
  [{ iterations: 1e6 }, /iterations/],
])('the density of %j goes to the CPU, with a note like %s', async (scene, reason, sampling) => {
  const outcome = await (await openBackend('gpu'))(await plotJob(scene, 10, sampling), failing());
  expect(outcome).toMatchObject({
    backends: [expect.stringMatching(/^(native|wasm)$/)],
    notes: [expect.stringMatching(reason)],
  });
});

test('auto frees the histogram of a plot that fails, and redoes it on the CPU', async () => {
  const [job, actions] = [await plotJob({}, 1000), []];
  const { result, notes } = await (await openBackend('auto'))(job, failing(actions));
  expect(actions).toEqual(['open', 'add', 'close']);
  expect(notes).toEqual([expect.stringContaining('device lost')]);
  expect(result).toEqual(await runner.run(job));
});
