/** Frames to jobs, and their results back to frames. */
import type { Rendered } from '../output/sink.js';
import type { Tile } from '../render/tile.js';
import type { Frame, Size } from '../timeline/frame.js';
import { inOrder } from './in-order.js';
import type { Job, JobResult } from './job.js';
import type { Runner } from './pool.js';

const TILE_PIXELS = 2 ** 17;
/** Antialiasing looks one row past each edge of a tile, which thin tiles would pay dearly for. */
const LEAST_ROWS = 16;
/** A short render is cut finer, so that every core has a share. */
const LEAST_JOBS = 32;

function tilesOf({ width, height }: Size, frames: number): Tile[] {
  const wanted = Math.max((width * height) / TILE_PIXELS, LEAST_JOBS / frames);
  const rows = Math.max(LEAST_ROWS, Math.ceil(height / Math.ceil(wanted)));
  return Array.from({ length: Math.ceil(height / rows) }, (_, n) => ({
    top: n * rows,
    rows: Math.min(rows, height - n * rows),
  }));
}

export interface Sequence {
  readonly count: number;
  frame(index: number): Frame;
  readonly needs: Job['needs'];
}

function* jobsOf(sequence: Sequence): Generator<Job> {
  for (let index = 0; index < sequence.count; index++) {
    const frame = sequence.frame(index);
    for (const tile of tilesOf(frame.size, sequence.count))
      yield { frame, tile, needs: sequence.needs };
  }
}

function blankFrame({ frame: { size }, needs }: Job): Rendered {
  const pixels = size.width * size.height;
  return {
    ...(needs.includes('rgb8') && { rgb8: new Uint8Array(3 * pixels) }),
    ...(needs.includes('rgb16') && { rgb16: new Uint16Array(3 * pixels) }),
    ...(needs.includes('numbers') && {
      numbers: { shape: [size.height, size.width], data: new Float64Array(pixels) },
    }),
  };
}

function paste(whole: Rendered, { frame, tile }: Job, { rgb8, rgb16, numbers }: JobResult): void {
  const first = tile.top * frame.size.width;
  if (rgb8) whole.rgb8?.set(rgb8, 3 * first);
  if (rgb16) whole.rgb16?.set(rgb16, 3 * first);
  if (numbers) whole.numbers?.data.set(numbers, first);
}

/** The sequence's frames, in order. `progress` gets the number done, with a fraction. */
export async function* renderFrames(
  sequence: Sequence,
  runner: Runner,
  progress: (done: number) => void,
): AsyncGenerator<Rendered> {
  let whole: Rendered | undefined;
  let done = 0;
  for await (const [job, result] of inOrder(jobsOf(sequence), runner.capacity, (job) =>
    runner.run(job),
  )) {
    paste((whole ??= blankFrame(job)), job, result);
    const share = (job.tile.top + job.tile.rows) / job.frame.size.height;
    progress(done + share);
    if (share < 1) continue;
    yield whole;
    whole = undefined;
    done++;
  }
}
