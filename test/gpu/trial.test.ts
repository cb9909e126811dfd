import { trialClock } from '../../src/runners/trial.js';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeEach, expect, vi } from 'vitest';
import { GpuError, type Gpu } from '../../src/kernel/backends/gpu/device.js';
import { startGpuProcess } from '../../src/node/gpu/gpu-process.js';
import { ThreadPool } from '../../src/pipeline/threads/pool.js';
import { renderScene } from '../../src/pipeline/render-scene.js';
import { select } from '../../src/clip/selection.js';
import { choosingOnce } from '../../src/viewer/job-queue.js';
import { sceneOf } from '../in-thread.js';
import { scratchFolder } from '../output/videos.js';
import { gpu, gpuTest, jobOf } from './adapter.js';

vi.mock('../../src/node/gpu/gpu-process.js', { spy: true });
vi.mock('../../src/pipeline/backends/choice.js', async (original) => ({
  ...(await original<object>()),
  seekGpu: async (choice: string) => (choice === 'cpu' ? undefined : startGpuProcess()),
}));

/** The clock is the test's: a round takes 0.3 s, or `seconds` if the GPU had a part in it. */
const card = { seconds: 0, used: false, requests: 0, answer: undefined as Gpu['run'] | undefined };
beforeEach(() => {
  Object.assign(card, { requests: 0, answer: undefined });
  let now = 0;
  vi.spyOn(trialClock, 'now').mockImplementation(() => {
    now += 1000 * (card.used ? card.seconds : 0.3);
    card.used = false;
    return now;
  });
  const device: Gpu = {
    adapter: { ...gpu.adapter, name: 'stand-in', hardware: true },
    run(...request) {
      card.used = true;
      card.requests++;
      return (card.answer ?? gpu.run)(...request);
    },
  };
  const host = { found: Promise.resolve(device), close: async () => undefined };
  vi.mocked(startGpuProcess).mockReturnValue(host);
});

async function render(scene: object, options: object = {}) {
  const [path, notes] = [join(scratchFolder(), 'a.npy'), [] as string[]];
  const onNote = (note: string) => notes.push(note);
  const summary = await renderScene(sceneOf(scene), {
    outputs: [path],
    threads: 2,
    onNote,
    ...options,
  });
  return { ...summary, notes, bytes: readFileSync(path) };
}

const PLAIN = { size: '32x48', iterations: 80, view: { center: '-0.7+0.3i', zoom: 8 } };
const DEEP = { size: '16x36', iterations: 80, view: { center: 'i', zoom: 1e8 } };
const DENSITY = { size: '16x12', mode: 'buddhabrot', iterations: 500, sampling: { samples: 4000 } };

async function framesOf(scene: object, options: object): Promise<Buffer[]> {
  const outputs = [join(scratchFolder(), '%d.npy')];
  const summary = await renderScene(sceneOf(scene), { outputs, threads: 1, ...options });
  const paths = Array.from({ length: summary.frames }, (_, n) => outputs[0].replace('%d', `${n}`));
  return paths.map((path) => readFileSync(path));
}

gpuTest.each([PLAIN, DEEP, DENSITY])(
  'auto draws all of %j on the quicker, and says which',
  async (scene) => {
    const [onCpu, onGpu] = [
      await render(scene, { backend: 'cpu' }),
      await render(scene, { backend: 'gpu' }),
    ];
    expect(onGpu.bytes).not.toEqual(onCpu.bytes);
    card.seconds = 2;
    expect(await render(scene)).toMatchObject({
      bytes: onCpu.bytes,
      backend: onCpu.backend,
      notes: ['using the CPU: a trial took 2000 ms on stand-in, and 300 ms on the CPU'],
    });
    card.seconds = 0.1;
    expect(await render(scene)).toMatchObject({
      bytes: onGpu.bytes,
      backend: 'gpu',
      notes: ['using the GPU: a trial took 100 ms on stand-in, and 300 ms on the CPU'],
    });
  },
);

gpuTest.each([
  [0.1, 2],
  [2, 0.1],
])('a render keeps to the choice of its saved work, until --fresh', async (before, after) => {
  const save = { folder: scratchFolder(), limitBytes: 1e8 };
  card.seconds = before;
  const first = await render(PLAIN, { save });
  Object.assign(card, { seconds: after, requests: 0 });
  expect(await render(PLAIN, { save })).toMatchObject({ found: 1, bytes: first.bytes });
  expect(card.requests).toBe(0);
  const fresh = await render(PLAIN, { save: { ...save, fresh: true } });
  expect(fresh.backend).not.toBe(first.backend);
  card.seconds = before;
  expect(await render(PLAIN, { save })).toMatchObject({ found: 1, bytes: fresh.bytes });
});

gpuTest('a GPU that fails its trial is not used', async () => {
  card.seconds = 0.1;
  card.answer = () => Promise.reject(new GpuError('device lost'));
  expect(await render(PLAIN)).toMatchObject({
    bytes: (await render(PLAIN, { backend: 'cpu' })).bytes,
    notes: ['using the CPU: the GPU failed (device lost)'],
  });
});

/** Each fault leaves the test of the GPU's arithmetic alone, which reads one word. */
gpuTest.each<[string, object, (read: Uint8Array) => unknown]>([
  ['black pixels', PLAIN, (read) => read.fill(0)],
  ['pixels out of order', DEEP, (read) => read.reverse()],
  ['no hits', DENSITY, (read) => read.fill(0)],
  [
    'hits out of place',
    DENSITY,
    (read) => read.copyWithin(read.length / 2, 0).fill(0, 0, read.length / 2),
  ],
])('a quick GPU that gives %s is not used', async (_, scene, spoil) => {
  card.seconds = 0.1;
  card.answer = async (batch, into) => {
    await gpu.run(batch, into);
    into.filter(({ length }) => length > 4).forEach(spoil);
  };
  expect(await render(scene)).toMatchObject({
    bytes: (await render(scene, { backend: 'cpu' })).bytes,
    notes: ["using the CPU: stand-in drew a trial's picture wrong"],
  });
});

gpuTest('a render that loses its GPU is all done on the CPU, and saves nothing mixed', async () => {
  const clip = { ...PLAIN, duration: '8f', drive: { 'color.offset': 't' } };
  const save = { folder: scratchFolder(), limitBytes: 1e8 };
  const [onCpu, onGpu] = [
    await framesOf(clip, { backend: 'cpu' }),
    await framesOf(clip, { backend: 'gpu' }),
  ];
  let isLost = false;
  card.answer = (...request) =>
    isLost ? Promise.reject(new GpuError('device lost')) : gpu.run(...request);
  card.seconds = 0.1;
  const onProgress = ({ done }) => (isLost ||= done >= 2);
  expect(await framesOf(clip, { save, onProgress })).toEqual(onCpu);
  card.answer = undefined;
  expect(await framesOf(clip, { save, backend: 'gpu' })).toEqual(onGpu);
});

gpuTest('a still view that the GPU can take only in part is all done on the CPU', async () => {
  const clip = { ...PLAIN, keyframes: [{ at: '4f', bailout: 1e20 }] };
  card.seconds = 0.1;
  expect(await framesOf(clip, {})).toEqual(await framesOf(clip, { backend: 'cpu' }));
});

gpuTest('once one job has caught the GPU out, no other is given it', async () => {
  card.seconds = 0.1;
  const pool = new ThreadPool(2, 'auto', () => undefined);
  try {
    expect(await pool.usesGpu(select(sceneOf(PLAIN), {}))).toBe(true);
    card.answer = () => Promise.reject(new GpuError('device lost'));
    await pool.run(jobOf(PLAIN));
    card.answer = undefined;
    await Promise.all([1, 2, 3, 4].map(() => pool.run(jobOf(PLAIN))));
    expect(pool.backends.has('gpu')).toBe(false);
  } finally {
    await pool.close();
  }
});

gpuTest("a preview's new threads keep the first ones' choice", async () => {
  const open = choosingOnce(
    sceneOf(PLAIN),
    (threads) => new ThreadPool(threads, 'auto', () => undefined),
  );
  for (const seconds of [0.1, 2]) {
    card.seconds = seconds;
    const pool = open(1);
    expect(await pool.usesGpu().finally(() => pool.close())).toBe(true);
  }
});
