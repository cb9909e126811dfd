import { spawnSync } from 'node:child_process';
import { totalmem } from 'node:os';
import { setTimeout as delay } from 'node:timers/promises';
import { expect, test, vi } from 'vitest';
import { renderFrames } from '../../src/clip/frames.js';
import { DeviceMemory } from '../../src/kernel/backends/gpu/device-memory.js';
import { ThisThread } from '../../src/pipeline/threads/this-thread.js';
import { everyFrame, sceneOf } from '../in-thread.js';

test('a program can be started after more devices than the memory could hold', () => {
  const adapter = { name: 'Stand-in', hardware: true, bufferBytes: 2 ** 30 };
  const memories = Array.from(
    { length: Math.ceil((2 * totalmem()) / adapter.bufferBytes) },
    () => new DeviceMemory({ adapter, run: async () => undefined }),
  );
  expect(spawnSync(process.execPath, ['--version']).error).toBeUndefined();
  expect(memories.at(-1)!.buffer.byteLength).toBe(adapter.bufferBytes);
});

const dive = (center: string, zoom: number, more = {}) => ({
  keyframes: [
    { at: 0, view: { center, zoom: 3 } },
    { at: 3, view: { zoom }, ...more },
  ],
});
const DENSITY = { mode: 'nebulabrot', sampling: { samples: 100_000 }, color: { denoise: 0.6 } };

test.each<[string, object]>([
  ['a quick zoom', dive('i', 1e9)],
  [
    'a zoom whose palette moves',
    { ...dive('i', 3e3, { color: { offset: 1 } }), color: { shade: 0.5 } },
  ],
  [
    'a dissolve of two zooms',
    { shots: [dive('i', 3e3), { ...dive('-0.75+0.1i', 3e3), transition: { dissolve: 2 } }] },
  ],
  [
    'an inset over a zoom',
    { duration: 3, panels: { a: dive('i', 3e3), b: { box: [0.6, 0.6, 0.3, 0.3], julia: -1 } } },
  ],
  ['a density sweep', { ...DENSITY, keyframes: [{ at: 3, power: 3 }] }],
])('%s fits in a small device, though the CPU has 64 threads', async (_, scene) => {
  // It does no work, but answers late, so that as many frames start as may.
  const adapter = { name: 'Stand-in', hardware: true, bufferBytes: 2 ** 27 };
  const on = new ThisThread('gpu', () => undefined, { adapter, run: () => delay(5) });
  Object.assign(on, { threads: 64 });
  await on.usesGpu();
  vi.spyOn(on.device!, 'ready').mockResolvedValue();
  on.holdArithmetic();
  const selection = everyFrame(sceneOf({ size: '512x288', iterations: 50, ...scene }));
  const frames = renderFrames({ ...selection, formats: ['yuv420'], reuse: true }, on);
  let count = 0;
  for await (const frame of frames) count += Number(frame.yuv420!.length > 0);
  expect([count, ...on.backends]).toEqual([selection.count, 'gpu']);
});
