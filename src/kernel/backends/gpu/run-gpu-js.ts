/** gpu.js in its WebGPU mode, on the same device and memory as the kernels in WGSL. */

/** Runs on the device's memory and a dispatch's values, and returns a buffer with each thread's results. */
export type GpuJsKernel = (
  memory: GPUBuffer,
  values: Uint32Array,
  threads: number,
) => Promise<GPUBuffer>;

export type GpuJs = (source: string, types: readonly ('Integer' | 'Float')[]) => GpuJsKernel;

/** The parts of gpu.js's WebGPU mode that are used here, which its type declarations leave out. */
interface Result {
  readonly buffer: GPUBuffer;
  readonly constructor: new (settings: object) => Result;
  delete(): void;
}

interface Compiled {
  (...values: (number | Result)[]): Promise<Result>;
  readonly kernel: { readonly constructor: { readonly mode: string } };
  setOutput(size: [number]): void;
}

export interface GpuJsLibrary {
  GPU: new (settings: { mode: string }) => {
    createKernel(source: string, settings: object): Compiled;
  };
  WebGPUContext: { acquire(): Promise<{ device: GPUDevice }> };
}

/** gpu.js opens the device, with the adapter's own buffer limits. */
export async function openGpuJs({
  GPU,
  WebGPUContext,
}: GpuJsLibrary): Promise<{ device: GPUDevice; gpuJs: GpuJs }> {
  const gpu = new GPU({ mode: 'webgpu' });
  const context = await WebGPUContext.acquire();
  // gpu.js accepts a buffer only wrapped as a kernel's result, and does not export that class.
  const example = await gpu.createKernel('function () { return 0; }', {
    output: [1],
    pipeline: true,
  })();

  const gpuJs: GpuJs = (source, types) => {
    const compiled = gpu.createKernel(source, {
      argumentTypes: ['WebGPUBuffer', ...types],
      output: [1],
      dynamicOutput: true,
      dynamicArguments: true,
      pipeline: true,
      loopMaxIterations: 2 ** 31 - 1,
    });
    return async (buffer, words, threads) => {
      const views = { Integer: Int32Array, Float: Float32Array };
      const values = words.slice(0, types.length).buffer;
      const memory = new example.constructor({ buffer, context, output: [buffer.size / 4] });
      compiled.setOutput([threads]);
      const output = await compiled(memory, ...types.map((type, n) => new views[type](values)[n]!));
      const { mode } = compiled.kernel.constructor;
      if (mode !== 'webgpu') throw new Error(`gpu.js fell back to its ${mode} mode`);
      // The kernel keeps the buffer until its next run.
      output.delete();
      return output.buffer;
    };
  };
  return { device: context.device, gpuJs };
}
