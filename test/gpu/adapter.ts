/** The GPU that the tests run on: SwiftShader where Debian has it, or else any adapter. */
import { existsSync } from 'node:fs';
import { expect, test } from 'vitest';
import { renderFrames } from '../../src/clip/frames.js';
import type { Job } from '../../src/engine/job.js';
import { methodOf } from '../../src/escape/method.js';
import type { EscapePicture } from '../../src/escape/picture.js';
import { GpuError, type Gpu } from '../../src/kernel/backends/gpu/device.js';
import { startGpuProcess } from '../../src/node/gpu/gpu-process.js';
import { ThisThread } from '../../src/pipeline/threads/this-thread.js';
import { frameAt } from '../../src/timeline/frame-at.js';
import { everyFrame, runner, sceneOf } from '../in-thread.js';
import { mean } from '../plain.js';

const SWIFTSHADER = '/usr/lib/chromium/vk_swiftshader_icd.json';
if (existsSync(SWIFTSHADER)) process.env.VK_ICD_FILENAMES ??= SWIFTSHADER;

// Test files share it, and it ends with their process.
const found = await startGpuProcess().found;
if ('missing' in found) {
  const message = `The GPU tests need an adapter, but ${found.missing}. See docs/internals/gpu.md.`;
  if (process.env.CI === 'true') throw new Error(message);
  console.warn(`${message} Skipping them.`);
}

export const gpu = found as Gpu;
export const gpuTest = test.skipIf('missing' in found);

/** The whole of a scene's frame, as one job. */
export function jobOf(scene: object, seconds = 0): Job<'tile'> {
  const frame = frameAt(sceneOf({ size: '96x72', antialias: 1, ...scene }), seconds);
  const { size, antialias, pictures } = frame;
  const tile = { top: 0, rows: size.height };
  return {
    kind: 'tile',
    picture: pictures[0].value as EscapePicture,
    size,
    method: methodOf(pictures[0].value as EscapePicture, size),
    antialias,
    tile,
    formats: ['numbers', 'rgb8'],
  };
}

/** The tolerance that docs/internals/gpu.md states. */
export const AGREEING_SHARE = 0.95;
export const MEAN_LEVELS = 2;

export const HARDWARE = { name: 'Stand-in', hardware: true, bufferBytes: 2 ** 27 };

/** A device that is lost as soon as it is used. */
export function doomed(adapter = HARDWARE): Gpu & { calls: number } {
  return {
    adapter,
    calls: 0,
    run() {
      this.calls++;
      return Promise.reject(new GpuError('device lost'));
    },
  };
}

/** A runner that counts its traffic. Each takes all of the device, so an earlier one is of no more use. */
export async function openGpu(device = gpu, choice: 'gpu' | 'auto' = 'gpu') {
  const notes = new Set<string>();
  const opened = new ThisThread(choice, (note) => notes.add(note), device);
  // The trial is over already, and the GPU has won.
  await opened.usesGpu(undefined, async () => ({ cpu: 2, gpu: 1 }));
  notes.clear();
  const traffic = { bytes: 0, waits: 0, dispatches: new Map<string, number[]>() };
  if (opened.device) opened.device.heap.queue.traffic = traffic;
  return Object.assign(opened, { notes, traffic });
}

/** A whole scene in the needed forms, each with its frames end to end, and the kinds of its jobs. */
export async function renderAll(values, on, formats: string[], reuse = false) {
  const [scene, jobs] = [sceneOf(values), [] as string[]];
  const counting = Object.assign(Object.create(on), {
    run: (job) => (jobs.push(job.kind), on.run(job)),
    abandonDevice: (error) => on.abandonDevice(error),
  });
  const forms = Object.fromEntries(formats.map((need) => [need, [] as number[]]));
  for await (const done of renderFrames({ ...everyFrame(scene), formats, reuse }, counting))
    for (const need of formats) forms[need] = forms[need].concat([...done[need]]);
  return { ...forms, count: (kind: string) => jobs.filter((job) => job === kind).length };
}

export const meanGap = (a: number[], b: number[]): number =>
  mean(a.map((level, n) => Math.abs(level - b[n])));

/** Holds the GPU to the CPU, which may follow none of the orbits. With `error`, their numbers must agree too. */
export async function compare(scene, { error = NaN, reuse = false, form = 'rgb8' } = {}) {
  const formats = Number.isNaN(error) ? [form] : [form, 'numbers'];
  const device = await openGpu();
  const actual = await renderAll(scene, device, formats, reuse);
  const expected = await renderAll(scene, runner, formats, reuse);
  expect([...device.backends]).toEqual(['gpu']);
  expect(new Set(expected[form]).size).toBeGreaterThan(3);
  const level = form.endsWith('16') ? 257 : 1;
  expect(meanGap(actual[form], expected[form]) / level).toBeLessThanOrEqual(MEAN_LEVELS);
  const numbers = expected.numbers ?? [];
  const agreeing = numbers.filter(
    (value, n) => actual.numbers[n] === value || Math.abs(actual.numbers[n] / value - 1) <= error,
  );
  expect(agreeing.length).toBeGreaterThanOrEqual(AGREEING_SHARE * numbers.length);
  return { ...actual, traffic: device.traffic, device };
}
