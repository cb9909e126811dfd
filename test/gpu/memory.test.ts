import { spawnSync } from 'node:child_process';
import { totalmem } from 'node:os';
import { expect, test } from 'vitest';
import { DeviceMemory } from '../../src/kernel/backends/gpu/device-memory.js';

test('a program can be started after more devices than the memory could hold', () => {
  const adapter = { name: 'Stand-in', hardware: true, bufferBytes: 2 ** 30 };
  const memories = Array.from(
    { length: Math.ceil((2 * totalmem()) / adapter.bufferBytes) },
    () => new DeviceMemory({ adapter, run: async () => undefined }),
  );
  expect(spawnSync(process.execPath, ['--version']).error).toBeUndefined();
  expect(memories.at(-1)!.buffer.byteLength).toBe(adapter.bufferBytes);
});
