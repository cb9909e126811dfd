import { expect } from 'vitest';
import { gpuTest } from '../gpu/adapter.js';
import { diff, enterApproved } from './project.js';

gpuTest("a GPU is held to the CPU's frames within a tolerance", async () => {
  await enterApproved({ 'scenes/a.yaml': { size: '96x64', iterations: 200 } });
  expect(await diff([], { backend: 'gpu' })).toMatchObject({
    same: true,
    backend: expect.stringContaining('gpu'),
    frames: [{ detail: 'within the tolerance' }],
  });
});
