/** gpu.js on Dawn's WebGPU, in this process. */
import { createRequire } from 'node:module';
import { firstLine, type DeviceKernel, type Dispatch, type Gpu, type NoGpu } from './device.js';
import { readFloats } from './read-back.js';
import { sumsOn } from './webgpu-sums.js';

/** The parts of gpu.js's WebGPU mode that are used here, which its own types leave out. */
interface Compiled {
  (...values: (number | Float32Array)[]): Promise<{ buffer: GPUBuffer; delete(): void }>;
  readonly kernel: { readonly constructor: { readonly mode: string } };
  setOutput(size: [number]): void;
}

interface GpuJs {
  GPU: new (settings: { mode: string }) => {
    createKernel(source: string, settings: object): Compiled;
  };
  WebGPUContext: { acquire(): Promise<{ device: GPUDevice }> };
}

interface Dawn {
  readonly globals: object;
  create(flags: string[]): GPU;
}

/** Not a literal, so that the project builds where this optional package is absent. */
const DAWN_PACKAGE: string = 'webgpu';

/** Runs requests, one at a time. gpu.js opens the device with the adapter's own buffer limits. */
async function openDevice(): Promise<Gpu['run']> {
  const { GPU, WebGPUContext } = createRequire(import.meta.url)('#gpu-js') as GpuJs;
  const gpu = new GPU({ mode: 'webgpu' });
  const { device } = await WebGPUContext.acquire();
  const kernels = new Map<string, Compiled>();

  function compile({ source, parameters }: DeviceKernel): Compiled {
    const compiled =
      kernels.get(source) ??
      gpu.createKernel(source, {
        argumentTypes: parameters.map(({ type }) => type),
        output: [1],
        dynamicOutput: true,
        dynamicArguments: true,
        pipeline: true,
        loopMaxIterations: 2 ** 31 - 1,
      });
    kernels.set(source, compiled);
    return compiled;
  }

  async function dispatch({ kernel, values, threads }: Dispatch): Promise<Float32Array> {
    const compiled = compile(kernel);
    compiled.setOutput([threads]);
    const output = await compiled(...kernel.parameters.map(({ name }) => values[name]!));
    const { mode } = compiled.kernel.constructor;
    if (mode !== 'webgpu') throw new Error(`gpu.js fell back to its ${mode} mode`);
    // gpu.js would make an array of each thread's results. This reads them as one.
    const results = await readFloats(device, output.buffer, threads * kernel.results);
    output.delete();
    return results;
  }

  const sum = sumsOn(device);
  return async (request) => {
    // WebGPU skips faulty work without throwing, and would leave stale results.
    const faults = ['validation', 'out-of-memory', 'internal'] as const;
    for (const fault of faults) device.pushErrorScope(fault);
    const results = await ('sums' in request ? sum(request) : dispatch(request));
    const errors = await Promise.all(faults.map(() => device.popErrorScope()));
    for (const error of errors) if (error) throw new Error(error.message);
    return results;
  };
}

export async function findWebGpu(): Promise<Gpu | NoGpu> {
  let dawn: Dawn;
  try {
    dawn = (await import(DAWN_PACKAGE)) as Dawn;
  } catch (error) {
    return { missing: `the optional package webgpu did not load (${firstLine(error)})` };
  }
  const instance = dawn.create([]);
  const adapter = await instance.requestAdapter({ powerPreference: 'high-performance' });
  if (!adapter) return { missing: 'no GPU was found' };

  // gpu.js looks where a browser keeps WebGPU, and must be given this same adapter.
  // Dawn crashes if its instance is collected, so that is kept there too.
  const gpu = { instance, requestAdapter: () => Promise.resolve(adapter) };
  Object.assign(globalThis, dawn.globals);
  Object.defineProperty(globalThis, 'navigator', { value: { gpu }, configurable: true });

  // Dawn's `device` is the card's name, in lower case with hyphens. `description` is the driver's.
  const { vendor, device, description: driver, isFallbackAdapter } = adapter.info;
  const name = device.replace(/-$/, '') || vendor || 'a GPU with no name';
  const { maxBufferSize, maxStorageBufferBindingSize } = adapter.limits;
  const bufferBytes = Math.min(maxBufferSize, maxStorageBufferBindingSize);
  let opened: Promise<Gpu['run']> | undefined;
  return {
    adapter: { name, driver, hardware: !isFallbackAdapter, bufferBytes },
    run: async (request) => (await (opened ??= openDevice()))(request),
  };
}
