import { expect, test } from 'vitest';
import { GpuError, type Gpu } from '../../src/kernel/backends/gpu/device.js';
import { startGpuProcess } from '../../src/kernel/backends/gpu/gpu-process.js';
import { seekGpu } from '../../src/pipeline/backends/choice.js';
import { openBackend } from '../../src/pipeline/backends/open-backend.js';
import { gpu, gpuTest, jobOf } from './adapter.js';

const HARDWARE = { name: 'Stand-in', hardware: true, bufferBytes: 2 ** 27 };
const shallow = jobOf({ iterations: 50 });
const onCpu = await openBackend('cpu');
const { backends: CPU } = await onCpu(shallow);

/** A device that is lost as soon as it is used. */
function doomed(adapter = HARDWARE): Gpu & { calls: number } {
  return {
    adapter,
    calls: 0,
    run() {
      this.calls++;
      return Promise.reject(new GpuError('device lost'));
    },
  };
}

gpuTest('auto takes a hardware GPU, also after a frame that was too deep', async () => {
  const [run, device] = [await openBackend('auto'), { ...gpu, adapter: HARDWARE }];
  expect((await run(jobOf({ power: 2.5, view: { zoom: 1e6 } }), device)).backends).toEqual(CPU);
  expect(await run(shallow, device)).toMatchObject({ backends: ['gpu'], notes: [] });
});

test.each([
  ['auto', { power: 2.5, view: { zoom: 1e6 } }, /too deep/],
  ['gpu', { view: { zoom: 1e40 } }, /too deep/],
  ['gpu', { bailout: 1e30 }, /bailout/],
  ['gpu', { bailout: 2, view: { center: -2, zoom: 1e20 } }, /escape radius/],
  ['gpu', { iterations: 1e7 }, /iterations/],
] as const)('%s hands %j to the CPU, and says why', async (choice, scene, reason) => {
  const outcome = await (await openBackend(choice))(jobOf(scene), doomed());
  expect(outcome).toMatchObject({ backends: CPU, notes: [expect.stringMatching(reason)] });
});

test('auto never takes a fallback adapter', async () => {
  const device = doomed({ ...HARDWARE, name: 'Imitation', hardware: false });
  const { backends, notes } = await (await openBackend('auto'))(shallow, device);
  expect([backends, device.calls]).toEqual([CPU, 0]);
  expect(notes).toEqual([expect.stringContaining('Imitation')]);
});

test('auto redoes the job on the CPU when the device is lost, and stays there', async () => {
  const [run, device] = [await openBackend('auto'), doomed()];
  const expected = { ...(await onCpu(shallow)), notes: [expect.stringContaining('device lost')] };
  expect(await run(shallow, device)).toEqual(expected);
  expect(await run(shallow, device)).toEqual(expected);
  expect(device.calls).toBe(1);
});

test('gpu fails when the device is lost', async () => {
  await expect((await openBackend('gpu'))(shallow, doomed())).rejects.toThrow(/lost.*auto/);
});

test.each(['cpu', 'wasm'] as const)('%s does not look for a GPU', async (choice) => {
  expect(await seekGpu(choice)).toBeUndefined();
});

gpuTest('a kernel that does not compile is a failure of the GPU, and a final one', async () => {
  const host = startGpuProcess();
  const device = (await host.found) as Gpu;
  const run = (body: string) => {
    const kernel = { source: `function () { ${body} }`, parameters: [], results: 1, cost: 1 };
    return device.run({ kernel, values: {}, threads: 3 });
  };
  expect([...(await run('return this.thread.x;'))]).toEqual([0, 1, 2]);
  await expect(run('return unknown(1);')).rejects.toThrow(GpuError);
  await expect(run('return this.thread.x;')).rejects.toThrow(GpuError);
  await host.close();
});
