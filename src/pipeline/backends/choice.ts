import { existsSync } from 'node:fs';
import { alreadyFound, type GpuProcess } from '../../kernel/backends/gpu/device.js';

export const BACKEND_CHOICES = ['auto', 'gpu', 'cpu', 'native', 'wasm'] as const;

export type BackendChoice = (typeof BACKEND_CHOICES)[number];

export interface BackendReport {
  readonly name: string;
  readonly works: boolean;
  readonly detail: string;
}

export const NATIVE_CURE =
  'With GCC or Clang installed as cc, clang or gcc, or named in CC, orbits are computed two to four times as ' +
  'fast on a processor with AVX2 or AVX-512. --backend wasm gives the same pictures without.';

export const GPU_CURE =
  'The GPU back end needs a Vulkan, Metal or Direct3D 12 driver, and the package webgpu ' +
  '(npm install --include=optional). That package needs macOS 15 or later on a Mac, and the ' +
  'Microsoft Visual C++ runtime (VC++ Redistributable) on Windows; it has no binary for Windows on ' +
  'Arm. --backend cpu needs none of these.';

/** Linux reaches a GPU through one of these: Mesa's, NVIDIA's, WSL's, or Arm's. */
const LINUX_DEVICES = ['/dev/dri', '/dev/nvidiactl', '/dev/nvhost-gpu', '/dev/dxg', '/dev/mali0'];

export const NO_GPU = { missing: 'no GPU was found' };

/** Whether `choice` may lead to a GPU, as far as can be told without a search. */
export const mayUseGpu = (choice: BackendChoice): boolean =>
  choice === 'gpu' ||
  (choice === 'auto' && (process.platform !== 'linux' || LINUX_DEVICES.some(existsSync)));

/** Starts the search for a GPU, unless `choice` has no use for one. */
export async function seekGpu(choice: BackendChoice): Promise<GpuProcess | undefined> {
  if (choice !== 'auto' && choice !== 'gpu') return undefined;
  if (!mayUseGpu(choice)) return alreadyFound(NO_GPU);
  const { startGpuProcess } = await import('../../node/gpu/gpu-process.js');
  return startGpuProcess();
}
