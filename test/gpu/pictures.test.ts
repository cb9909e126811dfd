import { describe, expect } from 'vitest';
import type { Dispatch } from '../../src/kernel/backends/gpu/device.js';
import { OUT_OF_RANGE } from '../../src/kernel/backends/gpu/print.js';
import { openBackend } from '../../src/pipeline/backends/open-backend.js';
import type { Job } from '../../src/pipeline/jobs/job.js';
import { gpu, gpuTest, jobOf } from './adapter.js';

/** The tolerance that docs/gpu.md states. */
const AGREEING_SHARE = 0.95;
const MEAN_LEVELS = 2;

const [onCpu, onGpu] = await Promise.all([openBackend('wasm'), openBackend('gpu')]);

/** Renders on both, holds the GPU to the CPU, and gives what the GPU was sent. */
async function compare(job: Job, relativeError = 0): Promise<Dispatch[]> {
  const dispatches: Dispatch[] = [];
  let [samples, redone] = [0, 0];
  async function run(dispatch: Dispatch) {
    dispatches.push(dispatch);
    const results = await gpu.run(dispatch);
    samples += dispatch.threads;
    redone += results.filter((value) => value === OUT_OF_RANGE).length;
    return results;
  }
  const { result, backends } = await onGpu(job, { ...gpu, run });
  const { result: expected } = await onCpu(job);
  expect(backends).toEqual(['gpu']);
  expect(redone / samples, 'the share left to the CPU').toBeLessThan(0.5);
  expect(new Set(expected.numbers).size).toBeGreaterThan(3);

  const agreeing = expected.numbers!.filter((value, n) => {
    const actual = result.numbers![n]!;
    return actual === value || Math.abs(actual / value - 1) <= relativeError;
  });
  const levels = expected.rgb8!.reduce((sum, v, n) => sum + Math.abs(v - result.rgb8![n]!), 0);
  expect(agreeing.length / expected.numbers!.length).toBeGreaterThanOrEqual(AGREEING_SHARE);
  expect(levels / expected.rgb8!.length).toBeLessThanOrEqual(MEAN_LEVELS);
  return dispatches;
}

const SCENES: [string, object][] = [
  ['mandelbrot', {}],
  ['burning-ship', { map: 'burning-ship' }],
  ['tricorn', { map: 'tricorn' }],
  ['lambda', { map: 'lambda' }],
  ['power 2.5', { power: 2.5 }],
  ['power -2', { power: -2 }],
  ['power 16, which overflows single precision', { power: 16 }],
  ['a Julia set', { julia: '-0.123+0.745i' }],
  ['a turned and flipped view', { view: { center: '-0.1+0.8i', zoom: 6, rotate: 30, flip: true } }],
  ['phoenix', { map: 'phoenix' }],
  [
    'a stretched hybrid',
    { map: ['mandelbrot', 'buffalo'], view: { stretch: { amount: 0.5, angle: 20 } } },
  ],
  ['params', { map: 'z^2 + a*z + c', params: { a: '0.2+0.3i' } }],
  ['sine', { map: 'sin(z)*c', z0: 1, bailout: 256 }],
  ['exp, which overflows single precision', { map: 'exp(z) + c' }],
  ['exp with a bailout', { map: 'exp(z) + c', bailout: 256 }],
  ['roots and quotients', { map: 'z^2*sqrt(z) + tan(z)/(z + 3) + c' }],
];

describe.each(SCENES)('the GPU agrees with the CPU on %s', (_, scene) => {
  const colored = (color: object) => jobOf({ iterations: 60, ...scene, color });
  gpuTest('in whole counts', () => compare(colored({ by: 'iterations', shade: 0 })));
  gpuTest('in smooth counts and shading', () => compare(colored({ by: 'smooth', shade: 1 }), 1e-3));
  gpuTest('in distances', () => compare(colored({ by: 'distance' }), 1e-2));
});

gpuTest('the deepest view that it takes still agrees', async () => {
  const view = { center: '-0.1011+0.9563i', zoom: 14_000 };
  await compare(jobOf({ view, iterations: 300, color: { by: 'iterations' } }));
});

gpuTest('counts run past the loop limit that gpu.js sets by default', async () => {
  const view = { center: 0.25, zoom: 20_000 };
  const job = jobOf({ size: '47x47', view, iterations: 5000, color: { by: 'iterations' } });
  const { numbers } = (await onGpu(job, gpu)).result;
  // The orbit of 1/4 + ε takes about π/√ε steps. Here ε is one pixel.
  const steps = Math.PI / Math.sqrt(4 / view.zoom / 47);
  expect(numbers![23 * 47 + 24]! / steps).toBeCloseTo(1, 1);
});

gpuTest("a pixel's samples go in one dispatch", async () => {
  const dispatches = await compare(
    jobOf({ iterations: 60, antialias: 3, view: { rotate: 10 } }),
    1e-3,
  );
  expect(dispatches.map(({ threads }) => threads)).toEqual([96 * 72, 9 * 96 * 72]);
});

gpuTest('long orbits are split among dispatches, with the same picture', async () => {
  const view = { center: '1+1i', zoom: 4 };
  const dispatches = await compare(jobOf({ view, iterations: 500_000, antialias: 2 }), 1e-3);
  expect(Math.max(...dispatches.map(({ threads }) => threads))).toBeLessThan(96 * 72);
});

gpuTest('one kernel serves every size, view, iteration count and real power', async () => {
  const scenes = [
    { power: 2.5, iterations: 30, size: '32x24' },
    { power: 3.7, iterations: 60, antialias: 'auto', view: { zoom: 2 } },
  ];
  const sources = new Set<string>();
  for (const scene of scenes) {
    for (const { kernel } of await compare(jobOf(scene), 1e-3)) sources.add(kernel.source);
  }
  expect(sources.size).toBe(1);
});
