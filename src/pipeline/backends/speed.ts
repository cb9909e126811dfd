/** Times a back end on some short scenes, without an encoder, and compares its pictures with the CPU's. */
import { setTimeout as after } from 'node:timers/promises';
import { renderFrames, renderOne } from '../../clip/frames.js';
import { select, selectTimes } from '../../clip/selection.js';
import { discardBuffer } from '../../image/frame-buffer.js';
import { scaled } from '../../numeric/size.js';
import type { BackendChoice } from '../../runners/choice.js';
import { parseScene } from '../../timeline/load.js';
import { ThreadPool } from '../threads/pool.js';

export const SPEED_SCENES = {
  zoom: `
size: 720p
color: { shade: 0.5 }
keyframes:
  - { at: 0s, view: { center: -0.785131154195+0.141311084232i, zoom: 1e6 } }
  - { at: 2s, view: { zoom: 1e7 } }`,
  sweep: `
size: 720p
iterations: 300
color: { shade: 0.5 }
keyframes: [{ at: 0s, power: 2.1 }, { at: 1s, power: 2.9 }]`,
  nebulabrot: `
size: 720x720
mode: nebulabrot
sampling: { samples: 30M }`,
};

export const MOST_SECONDS = 15;

/** The seconds of a second run, when its kernels are compiled; infinity if either passes `MOST_SECONDS`. */
export async function secondsOf(
  scene: string,
  backend: BackendChoice,
  threads: number,
): Promise<number> {
  const sequence = { ...select(parseScene(scene), {}), formats: ['yuv420'], reuse: true } as const;
  const pool = new ThreadPool(threads, backend, () => undefined);
  async function run(): Promise<number> {
    const [started, frames] = [performance.now(), renderFrames(sequence, pool)];
    for (let next = await frames.next(); !next.done; next = await frames.next())
      discardBuffer({ yuv420: next.value.yuv420 });
    return (performance.now() - started) / 1000;
  }
  let seconds = 0;
  try {
    for (let round = 0; round < 2 && seconds < Infinity; round++)
      seconds = await Promise.race([run(), after(1000 * MOST_SECONDS, Infinity, { ref: false })]);
    return seconds;
  } finally {
    await pool.close();
  }
}

/** The pictures that are compared are small, so that even a software adapter finishes them. */
const COMPARED = { scale: 1 / 4, samples: 1e6 };

async function smallPicture(
  text: string,
  backend: BackendChoice,
  threads: number,
): Promise<Uint8Array> {
  const scene = parseScene(text);
  const quality = { size: scaled(scene.size, COMPARED.scale), samples: () => COMPARED.samples };
  const pool = new ThreadPool(threads, backend, () => undefined);
  try {
    return (await renderOne({ ...selectTimes(scene, [0], quality), formats: ['rgb8'] }, pool))
      .rgb8!;
  } finally {
    await pool.close();
  }
}

/** How far a back end's first frame of a scene is from the CPU's, in levels of 255 on average. */
export async function levelsOff(
  scene: string,
  backend: BackendChoice,
  threads: number,
): Promise<number> {
  const expected = await smallPicture(scene, 'cpu', threads);
  const actual = await smallPicture(scene, backend, threads);
  return (
    expected.reduce((sum, level, n) => sum + Math.abs(level - actual[n]!), 0) / expected.length
  );
}
