import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { GpuError, type Dispatch, type Gpu } from '../../src/kernel/backends/gpu/device.js';
import { OUT_OF_RANGE } from '../../src/kernel/backends/gpu/print.js';
import { openBackend } from '../../src/pipeline/backends/open-backend.js';
import { renderFrames } from '../../src/pipeline/clip/frames.js';
import type { Job } from '../../src/pipeline/jobs/job.js';
import { frameAt, timeOfFrame } from '../../src/timeline/frame-at.js';
import { sceneOf } from '../in-thread.js';
import { gpu, gpuTest } from './adapter.js';

/** The tolerance that docs/gpu.md states. */
const AGREEING_SHARE = 0.95;
const MEAN_LEVELS = 2;

const HARDWARE = { name: 'Stand-in', hardware: true, bufferBytes: 2 ** 27 };
const [onCpu, onAuto] = await Promise.all([openBackend('wasm'), openBackend('auto')]);

/** Renders a scene as `auto` does with `device` for a hardware GPU, or on the CPU without one. */
async function render(values, device?: Gpu['run'], reuse = false, run = device ? onAuto : onCpu) {
  const scene = sceneOf(values);
  const jobs: { job: Job; backends: readonly string[] }[] = [];
  let last: Promise<unknown> = Promise.resolve();
  const runner = {
    threads: 1,
    usesGpu: () => Promise.resolve(device !== undefined),
    async run(job) {
      // WebAssembly spares these a C compiler's time, and gives the same bytes.
      const chosen = ['reference', 'resample'].includes(job.kind) ? onCpu : run;
      const outcome = last.then(() => chosen(job, device && { adapter: HARDWARE, run: device }));
      last = outcome;
      const { result, backends } = await outcome;
      jobs.push({ job, backends });
      return result;
    },
  };
  const frame = (index) => frameAt(scene, timeOfFrame(scene, index));
  const needs = reuse ? (['rgb8'] as const) : (['rgb8', 'numbers'] as const);
  const [levels, numbers]: number[][] = [[], []];
  for await (const done of renderFrames({ count: scene.frames, frame, needs, reuse }, runner)) {
    levels.push(...done.rgb8!);
    numbers.push(...(done.numbers?.data ?? []));
  }
  const backends = [...new Set(jobs.flatMap((entry) => entry.backends))];
  const count = (kind: string) => jobs.filter(({ job }) => job.kind === kind).length;
  return { levels, numbers, backends, count };
}

/** Holds the GPU to the CPU, with next to no orbit left to the CPU. */
async function compare(scene, relativeError: number, reuse = false) {
  let [samples, redone] = [0, 0];
  async function counting(dispatch: Dispatch) {
    const results = await gpu.run(dispatch);
    samples += dispatch.threads;
    redone += results.filter((value) => value === OUT_OF_RANGE).length;
    return results;
  }
  const [actual, expected] = [
    await render(scene, counting, reuse),
    await render(scene, undefined, reuse),
  ];
  expect(actual.backends).toEqual(['gpu']);
  expect(redone / samples, 'the share left to the CPU').toBeLessThan(0.01);
  expect(new Set(expected.levels).size).toBeGreaterThan(3);
  const agreeing = expected.numbers.filter(
    (value, n) =>
      actual.numbers[n] === value || Math.abs(actual.numbers[n] / value - 1) <= relativeError,
  );
  const levels = expected.levels.reduce((sum, v, n) => sum + Math.abs(v - actual.levels[n]), 0);
  expect(agreeing.length).toBeGreaterThanOrEqual(AGREEING_SHARE * expected.numbers.length);
  expect(levels / expected.levels.length).toBeLessThanOrEqual(MEAN_LEVELS);
  return actual;
}

const still = (scene, center, zoom, color) => ({
  size: '24x18',
  antialias: 1,
  iterations: 600,
  bailout: 4,
  ...scene,
  view: { center, zoom, rotate: 30, flip: true },
  color,
});
const WHOLE = { by: 'iterations', shade: 0 };

/** Each center is on the boundary at every depth. */
const PLACES: [string, object, string | number][] = [
  ['mandelbrot', {}, 'i'],
  ['burning-ship', { map: 'burning-ship' }, -2],
  ['lambda, whose pivot is 1/2', { map: 'lambda' }, 4],
  ['a cubic formula', { map: 'z^3 - a*z + c', params: { a: 3 }, z0: 1 }, 0],
  ['another z0', { z0: 1 }, -2],
  ['a Julia set', { julia: 'i' }, 'i'],
  ['a hybrid', { map: ['mandelbrot', 'celtic', 'burning-ship'] }, -2],
];

gpuTest.each(PLACES)('counts agree from zoom 1e5 to 1e30: %s', async (_, scene, center) => {
  for (const zoom of [1e5, 1e10, 1e20, 1e30]) await compare(still(scene, center, zoom, WHOLE), 0);
});

gpuTest.each([0, 1].map((n) => PLACES[n]))(
  'shading and distances agree at 1e30: %s',
  async (_, scene, center) => {
    await compare(still(scene, center, 1e30, { by: 'smooth', shade: 1 }), 1e-3);
    await compare(still(scene, center, 1e30, { by: 'distance' }), 1e-2);
  },
);

gpuTest("a Julia set's critical point, where offsets are squared, stays in range", async () => {
  await compare(still({ julia: 'i' }, 0, 1e30, WHOLE), 0);
  await compare(still({ julia: 'i' }, 0, 1e30, { by: 'distance' }), 1e-2);
});

gpuTest('a reference that escapes before the pixels do still serves', async () => {
  await compare(still({}, [1.4e-30, `1.${'0'.repeat(29)}145`], 1e30, WHOLE), 0);
});

gpuTest('a reference that closes on a miniature set serves all the way down to it', async () => {
  // The set of period 25 nearest to −2, by Newton's method in units of 2^−200.
  const one = 1n << 200n;
  let c = -2n * one + (((14_804n * one) / 1000n) >> 50n);
  for (let round = 0; round < 12; round++) {
    let [z, dz] = [0n, 0n];
    for (let n = 0; n < 25; n++) [z, dz] = [(z * z) / one + c, (2n * z * dz) / one + one];
    c -= (z * one) / dz;
  }
  const center = `-1.${((-c - one) * 10n ** 50n) / one}`;
  const keyframes = [
    { at: 0, view: { center, zoom: 1e5 } },
    { at: 1, view: { center, zoom: 1e29 } },
  ];
  const scene = {
    size: '24x18',
    antialias: 1,
    fps: 6,
    duration: 1.2,
    iterations: 600,
    bailout: 4,
    color: WHOLE,
  };
  const { numbers, count } = await compare({ ...scene, keyframes }, 0);
  expect(count('reference')).toBe(1);
  expect(numbers).toContain(Infinity);
});

gpuTest(
  "offsets that a cubic's critical point takes out of range are redone on the CPU",
  async () => {
    const scene = still(
      { map: 'z^3 + c', julia: [0.3406250193166066, 1.2712298784187062] },
      0,
      1e30,
      WHOLE,
    );
    const [actual, expected] = [await render(scene, (job) => gpu.run(job)), await render(scene)];
    expect([actual.backends, actual.numbers]).toEqual([['gpu'], expected.numbers]);
  },
);

const ZOOM = readFileSync('scenes/zoom.yaml', 'utf8');

gpuTest.each([
  ['exact', 'fps: 0.5\nantialias: 1', 'tile'],
  ['reused', 'fps: 16\nantialias: 2', 'band'],
])('the GPU takes all of scenes/zoom.yaml, %s', async (how, settings, kind) => {
  const scene = `${ZOOM}size: 12x8\n${settings}`;
  const { backends, count } = await render(scene, (job) => gpu.run(job), how === 'reused');
  expect(backends).toEqual(['gpu']);
  expect(count(kind)).toBeGreaterThan(5);
  expect(count('reference')).toBe(1);
});

test('where doubles suffice, only a GPU that will take the frame is given a reference', async () => {
  const scene = still({}, 'i', 1e8, { shade: 1 });
  const lost = () => Promise.reject(new GpuError('device lost'));
  const plain = await render(scene);
  expect(plain.count('reference')).toBe(0);
  expect((await render({ ...scene, bailout: 1e30 }, lost)).count('reference')).toBe(0);

  const redone = await render(scene, lost, false, await openBackend('auto'));
  expect(redone.count('reference')).toBe(1);
  expect([redone.numbers, redone.levels]).toEqual([plain.numbers, plain.levels]);
});
