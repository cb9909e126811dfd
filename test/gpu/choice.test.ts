import { expect, test } from 'vitest';
import { GpuError, GpuFull, type Gpu } from '../../src/kernel/backends/gpu/device.js';
import { startGpuProcess } from '../../src/node/gpu/gpu-process.js';
import { seekGpu } from '../../src/pipeline/backends/choice.js';
import { openBackend } from '../../src/pipeline/backends/open-backend.js';
import { runner } from '../in-thread.js';
import {
  doomed,
  gpu,
  gpuTest,
  HARDWARE,
  jobOf,
  MEAN_LEVELS,
  meanGap,
  openGpu,
  renderAll,
} from './adapter.js';

const shallow = jobOf({ iterations: 50 });
const { backends: CPU, result } = await (await openBackend('cpu'))(shallow);

gpuTest('auto takes a hardware GPU, also after a frame that was too deep', async () => {
  const device = await openGpu({ ...gpu, adapter: HARDWARE }, 'auto');
  await device.run(jobOf({ power: 2.5, view: { zoom: 1e6 } }));
  expect([...device.backends]).toEqual(CPU);
  await device.run(shallow);
  expect([...device.backends]).toEqual([...CPU, 'gpu']);
});

test.each([
  ['auto', { power: 2.5, view: { zoom: 1e6 } }, /too deep/],
  ['gpu', { map: 'newton' }, /convergence/],
  ['gpu', { bailout: 1e30 }, /bailout/],
  ['gpu', { map: 'exp(z) + c', iterations: 20 }, /bailout/],
  ['gpu', { iterations: 2e7, view: { center: 9 } }, /iterations/],
] as const)('%s hands %j to the CPU, and says why', async (choice, scene, reason) => {
  const device = await openGpu(doomed(), choice);
  await device.run(jobOf(scene));
  expect([[...device.backends], [...device.notes]]).toEqual([CPU, [expect.stringMatching(reason)]]);
});

test('auto never takes a fallback adapter', async () => {
  const imitation = doomed({ ...HARDWARE, name: 'Imitation', hardware: false });
  const device = await openGpu(imitation, 'auto');
  await device.run(shallow);
  expect([[...device.backends], imitation.calls]).toEqual([CPU, 0]);
  expect([...device.notes]).toEqual([expect.stringContaining('Imitation')]);
});

test('auto redoes the job on the CPU when the device is lost, and stays there', async () => {
  const lost = doomed();
  const device = await openGpu(lost, 'auto');
  expect([await device.run(shallow), await device.run(shallow)]).toEqual([result, result]);
  expect([...device.notes]).toEqual([expect.stringContaining('device lost')]);
  expect(lost.calls).toBe(1);
});

test('gpu fails when the device is lost', async () => {
  await expect((await openGpu(doomed())).run(shallow)).rejects.toThrow(/lost.*auto/);
});

test('a device whose floats do not overflow to infinity is not used', async () => {
  const device = await openGpu({ adapter: HARDWARE, run: async () => undefined }, 'auto');
  expect(await device.run(shallow)).toEqual(result);
  expect([...device.notes]).toEqual([expect.stringContaining('infinity')]);
});

const ZOOM = {
  size: '48x32',
  iterations: 100,
  antialias: 2,
  fps: 90,
  keyframes: [0, 1].map((at) => ({ at, view: { center: '-0.1+0.8i', zoom: 2 + 40 * at } })),
};
const DENSITY = { mode: 'buddhabrot', fps: 8, sampling: { samples: 20_000 } };

gpuTest.each([
  ['a strip', ZOOM, GpuError, 'auto'],
  ['a strip', ZOOM, GpuFull, 'gpu'],
  ['light', { ...ZOOM, fps: 12, antialias: 1, color: { glow: 0.3 } }, GpuError, 'auto'],
  ['a histogram', { ...ZOOM, ...DENSITY, keyframes: undefined, duration: 1 }, GpuError, 'auto'],
] as const)(
  'no frame is lost with %s that lay on the device',
  async (_, scene, Failure, choice) => {
    let batches = 0;
    const run: Gpu['run'] = (batch, into) =>
      ++batches > 3 ? Promise.reject(new Failure('gone')) : gpu.run(batch, into);
    const device = await openGpu({ adapter: HARDWARE, run }, choice);
    const { rgb8 } = await renderAll(scene, device, ['rgb8'], true);
    const { rgb8: expected } = await renderAll(scene, runner, ['rgb8'], true);
    expect([...device.notes]).toEqual([expect.stringMatching(/CPU from here on.*gone/)]);
    expect(rgb8.length).toBe(expected.length);
    expect(meanGap(rgb8, expected)).toBeLessThan(MEAN_LEVELS);
    expect(rgb8.slice(-48 * 32 * 3)).toEqual(expected.slice(-48 * 32 * 3));
  },
);

gpuTest('a job that is too large for the memory goes to the CPU, even under gpu', async () => {
  const device = await openGpu({ ...gpu, adapter: { ...HARDWARE, bufferBytes: 2 ** 16 } });
  expect(await device.run(shallow)).toEqual(result);
  expect([...device.notes]).toEqual([expect.stringContaining('too little room')]);
});

test.each(['cpu', 'wasm'] as const)('%s does not look for a GPU', async (choice) => {
  expect(await seekGpu(choice)).toBeUndefined();
});

gpuTest('a kernel that does not compile is a failure of the GPU, and a final one', async () => {
  const host = startGpuProcess();
  const device = (await host.found) as Gpu;
  const read = new Uint8Array(3);
  const run = (...sources: string[]) =>
    device.run(
      {
        kernels: new Map(sources.map((source, n) => [n, { language: 'wgsl', source }])),
        bytes: 64,
        words: Uint32Array.of(0x04030201),
        commands: [
          { kind: 'write', at: 0, address: 8, bytes: 4 },
          { kind: 'read', address: 9, bytes: 3 },
        ],
      },
      [read],
    );
  await run();
  expect([...read]).toEqual([2, 3, 4]);
  await expect(run('unknown(1);')).rejects.toThrow(GpuError);
  await expect(run()).rejects.toThrow(GpuError);
  await host.close();
});
