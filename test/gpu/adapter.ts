/** The GPU that the tests run on: SwiftShader where Debian has it, or else any adapter. */
import { existsSync } from 'node:fs';
import { afterAll, test } from 'vitest';
import type { Gpu } from '../../src/kernel/backends/gpu/device.js';
import { startGpuProcess } from '../../src/kernel/backends/gpu/gpu-process.js';
import type { Job } from '../../src/pipeline/jobs/job.js';
import { frameAt } from '../../src/timeline/frame-at.js';
import type { EscapePicture } from '../../src/timeline/frame.js';
import { sceneOf } from '../in-thread.js';

const SWIFTSHADER = '/usr/lib/chromium/vk_swiftshader_icd.json';
if (existsSync(SWIFTSHADER)) process.env.VK_ICD_FILENAMES ??= SWIFTSHADER;

const host = startGpuProcess();
afterAll(() => host.close());
const found = await host.found;
if ('missing' in found) {
  const message = `The GPU tests need an adapter, but ${found.missing}. See docs/gpu.md.`;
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
    antialias,
    tile,
    needs: ['numbers', 'rgb8'],
  };
}
