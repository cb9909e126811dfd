/** What can be told of this machine's back ends without trying them. */
import { existsSync } from 'node:fs';
import { alreadyFound, type GpuProcess } from '../../kernel/backends/gpu/device.js';
import type { BackendChoice } from '../../runners/choice.js';

export interface BackendReport {
  readonly name: string;
  readonly works: boolean;
  readonly detail: string;
}

export const NATIVE_CURE =
  'With GCC or Clang installed as cc, clang or gcc, or named in CC, orbits are computed two to four times as ' +
  'fast on a processor with AVX2 or AVX-512. --backend wasm gives the same pictures without.';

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
