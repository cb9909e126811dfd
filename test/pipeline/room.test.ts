import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test, vi } from 'vitest';
import { parseScene, render, renderFrame } from '../../src/index.js';
import { scratchFolder } from '../output/videos.js';

vi.mock('node:os', async (original) => ({ ...(await original<object>()), totalmem: () => 1e9 }));
vi.mock('node:fs', async (original) => ({
  ...(await original<object>()),
  statfsSync: () => ({ blocks: 1e7, bavail: 1e6, bsize: 1000 }),
}));

test.each([
  // 12 bytes a pixel of light, and twice 3 of the picture.
  [
    { size: '10000x10000', color: { glow: 1 } },
    /takes up to 1.8 GB of its disk, which has 1 GB free/,
  ],
  // Three doubles and three bytes.
  [
    { size: '8000x8000', mode: 'nebulabrot' } as const,
    /at least 1.73 GB of memory, and this machine has 1 GB/,
  ],
])('%j is refused at once on a small machine', async (data, message) => {
  const folder = scratchFolder();
  const options = { outputs: [join(folder, 'a.tif')], threads: 1 };
  await expect(render(parseScene(data), options)).rejects.toThrow(message);
  expect(readdirSync(folder)).toEqual([]);
});

test('a frame that is too large to hold whole is refused in memory', async () => {
  await expect(renderFrame(parseScene({ size: '32768x16385' }))).rejects.toThrow(
    '536,870,912 pixels',
  );
});
