/** Dawn's WebGPU, in this process. */
import { createRequire } from 'node:module';
import {
  describeAdapter,
  firstLine,
  type NoGpu,
  type OwnGpu,
} from '../../kernel/backends/gpu/device.js';
import { Executor } from '../../kernel/backends/gpu/executor.js';
import { openGpuJs, type GpuJsLibrary } from '../../kernel/backends/gpu/run-gpu-js.js';
import { loadBundled } from '../bundle.js';

interface Dawn {
  readonly globals: object;
  create(flags: string[]): GPU;
}

/** Not a literal, so that the project builds where this optional package is absent. */
const DAWN_PACKAGE: string = 'webgpu';

export const loadGpuJs = (): GpuJsLibrary =>
  loadBundled(createRequire(import.meta.url).resolve('#gpu-js')) as GpuJsLibrary;

async function openDevice(): Promise<OwnGpu['run']> {
  const { device, gpuJs } = await openGpuJs(loadGpuJs());
  return new Executor(device, gpuJs).run;
}

export async function findWebGpu(): Promise<OwnGpu | NoGpu> {
  let dawn: Dawn;
  try {
    dawn = (await import(DAWN_PACKAGE)) as Dawn;
  } catch (error) {
    return { missing: `the optional package webgpu did not load (${firstLine(error)})` };
  }
  const instance = dawn.create([]);
  const adapter = await instance.requestAdapter({ powerPreference: 'high-performance' });
  if (!adapter) return { missing: 'no GPU was found' };

  // gpu.js looks for WebGPU in `navigator.gpu`, and must be given this same adapter. Dawn crashes if its
  // instance is garbage collected, so the instance is kept there too.
  const gpu = { instance, requestAdapter: () => Promise.resolve(adapter) };
  Object.assign(globalThis, dawn.globals);
  Object.defineProperty(globalThis, 'navigator', { value: { gpu }, configurable: true });

  let opened: Promise<OwnGpu['run']> | undefined;
  return {
    adapter: describeAdapter(adapter),
    run: async (batch, use) => (await (opened ??= openDevice()))(batch, use),
  };
}
