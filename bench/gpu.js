// What a GPU's render costs besides the GPU's own work, on a stand-in device that takes no time.
import { existsSync, mkdtempSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { renderFrames } from '../dist/clip/frames.js';
import { select } from '../dist/clip/selection.js';
import { discardBuffer } from '../dist/image/frame-buffer.js';
import { ThreadPool } from '../dist/pipeline/threads/pool.js';
import { loadScene } from '../dist/node/load.js';
import { cpuTimed, growthRow, MAIN, scratch, Unavailable, scenePath } from './measure.js';
import { measured, render, THREADS, withEnvironment } from './whole.js';

const SWIFTSHADER = '/usr/lib/chromium/vk_swiftshader_icd.json';
const STAND_IN = {
  NODE_OPTIONS: `--import ${new URL('stand-in.js', import.meta.url).href}`,
  VK_ICD_FILENAMES: SWIFTSHADER,
};
const ORBIT_KERNELS = ['gpuEscape', 'gpuDeep', 'gpuDensity'];

async function cpuRow(name, path) {
  const on = (backend) => [path, '--backend', backend, '--cache-size', '0'];
  const { seconds: native } = await measured(MAIN, on('native'), cpuTimed);

  const folder = mkdtempSync(join(scratch, 'cpu-'));
  // As for the baseline, the kernels are printed beforehand.
  await withEnvironment(STAND_IN, () => render(MAIN, on('gpu')));
  const reporting = { ...STAND_IN, CPU_REPORTS: folder };
  const { backend } = await withEnvironment(reporting, () => render(MAIN, on('gpu')));
  if (backend !== 'gpu') throw new Error(`the CPU followed orbits of ${path}`);
  const parts = readdirSync(folder).map((pid) => Number(readFileSync(join(folder, pid), 'utf8')));
  const ours = parts.reduce((a, b) => a + b);
  const work = `${name}: CPU time outside the encoder and the adapter, against the whole native render's`;
  return growthRow(work, native, ours, 0.1, 's');
}

async function trafficOf(path) {
  const selection = select(loadScene(path, { size: '720p' }), {});
  const pool = new ThreadPool(THREADS, 'gpu', () => undefined);
  try {
    if (!(await pool.usesGpu())) throw new Unavailable('the package webgpu does not load');
    const traffic = { bytes: 0, waits: 0, dispatches: new Map() };
    // Its arithmetic is tested once, and in no frame.
    await pool.device.ready();
    pool.device.heap.queue.traffic = traffic;
    const sequence = { ...selection, formats: ['yuv420'], reuse: true };
    for await (const frame of renderFrames(sequence, pool)) discardBuffer(frame);
    return { ...traffic, ...selection };
  } finally {
    await pool.close();
  }
}

async function* rowsOf(name) {
  const path = scenePath(name);
  yield await cpuRow(name, path);
  const { bytes, waits, dispatches, count, size } = await withEnvironment(STAND_IN, () =>
    trafficOf(path),
  );
  const perPixel = bytes / (count * size.width * size.height);
  yield growthRow(`${name}: bytes to and from the device for a pixel`, 1, perPixel, 6, 'B');
  const widths = ORBIT_KERNELS.flatMap((kernel) => dispatches.get(kernel) ?? []);
  const median = widths.sort((a, b) => a - b)[widths.length >> 1];
  const work = `${name}: threads in the median orbit dispatch`;
  yield { ...growthRow(work, 65536, median, undefined, 'threads'), atLeast: 1 };
  yield growthRow(`${name}: waits for the device in a frame`, 1, waits / count, 3, 'waits');
}

export const GPU = Object.fromEntries(
  ['zoom', 'power-sweep', 'deep-zoom', 'nebulabrot'].map((name) => [
    `gpu-${name}`,
    () => {
      if (!existsSync(SWIFTSHADER)) throw new Unavailable('it needs Linux and SwiftShader');
      return rowsOf(name);
    },
  ]),
);
