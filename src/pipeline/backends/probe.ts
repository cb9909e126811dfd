/** Tries a back end on a picture whose counts are known. */
import type { Job } from '../../engine/job.js';
import type { EscapePicture } from '../../escape/picture.js';
import { firstLine, type Gpu } from '../../kernel/backends/gpu/device.js';
import { nativeCompilers } from '../../kernel/backends/native/compiler.js';
import { startGpuProcess } from '../../node/gpu/gpu-process.js';
import { GPU_CURE, type BackendChoice } from '../../runners/choice.js';
import { frameAt } from '../../timeline/frame-at.js';
import { parseScene } from '../../timeline/load.js';
import { ThisThread } from '../threads/this-thread.js';
import { NATIVE_CURE, type BackendReport } from './choice.js';

/**
 * The scene's two pixels are c = −3/4, which never escapes, and c = 5/4, which passes 2 at its second step.
 */
const SCENE = `
size: 2x1
iterations: 50
bailout: 2
view: { center: 0.25, zoom: 2 }
color: { by: iterations }`;

export const PROBE_COUNTS = [Infinity, 2];

export function probeJob(): Job<'tile'> {
  const { pictures, size } = frameAt(parseScene(SCENE), 0);
  const picture = pictures[0]!.value as EscapePicture;
  const tile = { top: 0, rows: 1 };
  return {
    kind: 'tile',
    picture,
    size,
    method: 'doubles',
    antialias: 1,
    tile,
    formats: ['numbers'],
  };
}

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
