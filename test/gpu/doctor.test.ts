import { expect, test, vi } from 'vitest';
import { findWebGpu } from '../../src/node/gpu/webgpu.js';
import { probeGpu } from '../../src/pipeline/backends/probe.js';

const dawn = vi.hoisted(() => ({ info: undefined as object | undefined }));
vi.mock('webgpu', () => ({
  globals: {},
  create: () => ({ requestAdapter: async () => dawn.info && { info: dawn.info, limits: {} } }),
}));
vi.mock('../../src/node/gpu/gpu-process.js', () => ({
  startGpuProcess: () => ({ found: findWebGpu(), close: async () => undefined }),
}));

test.each([
  ['nvidia-geforce-rtx-3060', 'D3D12 driver version 31.0.15.3623'],
  ['apple-m2-pro', 'Metal driver on macOS Version 15.1 (Build 24B83)'],
])('doctor names the card %s, and then its driver', async (device, description) => {
  dawn.info = { vendor: 'some-vendor', device, description };
  expect((await probeGpu()).detail).toContain(`WebGPU on ${device}, ${description}`);
});

test('without a GPU, doctor lists what each system needs', async () => {
  dawn.info = undefined;
  expect((await probeGpu()).detail).toMatch(
    /macOS 15.*glibc 2\.38.*Visual C\+\+.*no binary for Windows on Arm/,
  );
});
