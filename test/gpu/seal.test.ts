import { afterEach, expect, test, vi } from 'vitest';
import type { Gpu, Results } from '../../src/kernel/backends/gpu/device.js';
import { readBytes } from '../../src/kernel/backends/gpu/read-back.js';
import type { Job, JobResult } from '../../src/pipeline/jobs/job.js';
import { openBackend } from '../../src/pipeline/backends/open-backend.js';
import { requestOf } from '../../src/pipeline/escape/references.js';
import { gpu, gpuTest, jobOf } from './adapter.js';

afterEach(() => void vi.unstubAllGlobals());
const onCpu = await openBackend('cpu');

const JOBS: Record<string, () => Promise<Job>> = {
  plain: async () => jobOf({ size: '16x12', iterations: 30 }),
  shaded: async () => jobOf({ size: '16x12', iterations: 30, color: { shade: 1 } }),
  async deep() {
    const job = jobOf({ size: '16x12', iterations: 60, view: { center: 'i', zoom: 1e8 } });
    const { result } = await onCpu({ kind: 'reference', ...requestOf(job.picture, job.size) });
    return { ...job, reference: result as JobResult<'reference'> };
  },
  async density() {
    const { picture, size } = jobOf({ size: '16x12', mode: 'buddhabrot', iterations: 20 });
    const { result: map } = await onCpu({ kind: 'survey', picture, size } as never);
    return { kind: 'plot', picture, size, map, range: { from: 0, to: 500 } } as never;
  },
};

/** What a killed dispatch leaves, given what it would have, and what the same one left before. */
const KILLS: Record<string, (results: Results, earlier: Results) => Results> = {
  zeros: (results) => results.fill(0),
  'a gap': (results) => results.fill(0, 40, 44),
  'earlier results': (_, earlier) => earlier,
};

gpuTest.each(Object.keys(JOBS).flatMap((job) => Object.keys(KILLS).map((kill) => [job, kill])))(
  'the CPU redoes a %s job whose dispatch leaves %s',
  async (name, kill) => {
    const job = await JOBS[name]();
    const earlier: Results[] = [];
    let killing = false;
    const device: Gpu = {
      adapter: { ...gpu.adapter, hardware: true },
      async run(request) {
        const results = await gpu.run(request);
        if (!('kernel' in request)) return results;
        earlier.push(results);
        return killing ? KILLS[kill](results, earlier[0]) : results;
      },
    };
    const run = await openBackend('auto');
    expect((await run(job, device)).backends).toEqual(['gpu']);
    killing = true;
    const notes = [expect.stringMatching(/CPU from here on.*before it had finished/)];
    expect(await run(job, device)).toMatchObject({ ...(await onCpu(job)), notes });
    await expect((await openBackend('gpu'))(job, device)).rejects.toThrow(/GPU failed/);
  },
);

test('a copy that never ran is not taken for an empty histogram', async () => {
  vi.stubGlobal('GPUBufferUsage', {}).stubGlobal('GPUMapMode', {});
  const nothing = () => undefined;
  const device = {
    createBuffer: ({ size }) => ({
      mapAsync: nothing,
      destroy: nothing,
      getMappedRange: () => new ArrayBuffer(size),
    }),
    createCommandEncoder: () => ({ copyBufferToBuffer: nothing, finish: nothing }),
    queue: { writeBuffer: nothing, submit: nothing },
  };
  await expect(readBytes(device as never, {} as never, 0, 64)).rejects.toThrow(/finished/);
});
