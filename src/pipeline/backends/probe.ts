/** Tries a back end on a picture whose counts are known. */
import { MAPS } from '../../formula/maps.js';
import { firstLine, type Gpu } from '../../kernel/backends/gpu/device.js';
import { startGpuProcess } from '../../kernel/backends/gpu/gpu-process.js';
import { nativeCompilers } from '../../kernel/backends/native/compiler.js';
import { ZERO } from '../../numeric/complex.js';
import { wide } from '../../numeric/wide.js';
import type { EscapePicture } from '../../timeline/frame.js';
import type { Job } from '../jobs/job.js';
import { GPU_CURE, NATIVE_CURE, type BackendChoice, type BackendReport } from './choice.js';
import { openBackend } from './open-backend.js';

/** Its two pixels are c = −3/4, which stays, and c = 5/4, which passes 2 at its second step. */
const PICTURE: EscapePicture = {
  mode: 'escape',
  dynamics: {
    maps: [{ weight: 1, value: MAPS.mandelbrot!.formula }],
    power: 2,
    params: {},
    julia: null,
    z0: ZERO,
    iterations: 50,
    bailout: 2,
  },
  view: { center: { re: '0.25', im: '0' }, zoom: wide(2), rotate: 0, flip: false },
  color: {
    palette: [],
    by: 'iterations',
    settings: {},
    inside: [0, 0, 0],
    cycle: 1,
    offset: 0,
    shade: 0,
  },
};
const COUNTS = [Infinity, 2];

const JOB: Job = {
  kind: 'tile',
  picture: PICTURE,
  size: { width: 2, height: 1 },
  antialias: 1,
  tile: { top: 0, rows: 1 },
  needs: ['numbers'],
};

async function probe(name: BackendChoice, detail: string, gpu?: Gpu): Promise<BackendReport> {
  try {
    const { result } = await (await openBackend(name))(JOB, gpu);
    const works = COUNTS.every((count, n) => 'numbers' in result && result.numbers?.[n] === count);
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
    const [widest] = await nativeCompilers();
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
