/** Tries a back end on a picture whose counts are known. */
import { firstLine, type Gpu } from '../../kernel/backends/gpu/device.js';
import { startGpuProcess } from '../../node/gpu/gpu-process.js';
import { nativeCompilers } from '../../kernel/backends/native/compiler.js';
import { GPU_CURE, NATIVE_CURE, type BackendChoice, type BackendReport } from './choice.js';
import { ThisThread } from '../threads/this-thread.js';
import { PROBE_COUNTS, probeJob } from './probe-job.js';

async function probe(name: BackendChoice, detail: string, gpu?: Gpu): Promise<BackendReport> {
  try {
    const { numbers } = await new ThisThread(name, () => undefined, gpu).run<'tile'>(probeJob());
    const works = PROBE_COUNTS.every((count, n) => numbers?.[n] === count);
    return { name, works, detail: works ? detail : `${detail}: its results are wrong` };
  } catch (error) {
    return { name, works: false, detail: `${detail}: ${firstLine(error)}` };
  }
}

function probeWasm(): Promise<BackendReport> {
  return probe('wasm', 'WebAssembly SIMD, 2 doubles a vector');
}

export async function probeNative(): Promise<BackendReport> {
  try {
    const [widest] = nativeCompilers();
    return await probe('native', `${widest!.detail}, ${widest!.width} doubles a vector`);
  } catch (error) {
    return { name: 'native', works: false, detail: `${firstLine(error)}. ${NATIVE_CURE}` };
  }
}

export async function probeGpu(): Promise<BackendReport> {
  const host = startGpuProcess();
  try {
    const gpu = await host.found;
    if ('missing' in gpu) {
      return { name: 'gpu', works: false, detail: `${gpu.missing}. ${GPU_CURE}` };
    }
    const { name, driver, hardware } = gpu.adapter;
    const caveat = hardware ? '' : ' (software, used only with --backend gpu)';
    return await probe(
      'gpu',
      `WebGPU on ${[name, driver].filter(Boolean).join(', ')}${caveat}`,
      gpu,
    );
  } finally {
    await host.close();
  }
}

/** Tries each back end on this machine. */
export const probeBackends = (): Promise<BackendReport[]> =>
  Promise.all([probeNative(), probeWasm(), probeGpu()]);
