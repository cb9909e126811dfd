// Times a whole `render` process on two threads, with its kernels compiled and no work saved.
import { statSync } from 'node:fs';
import { join } from 'node:path';
import { findFfmpeg } from '../dist/node/ffmpeg.js';
import { SAVED_FOLDER } from '../dist/pipeline/saved/settings.js';
import { filesIn } from '../scripts/root.js';
import { KEPT } from './earlier.js';
import { execute, forgetSavedWork, scratch, timed } from './measure.js';

export const THREADS = 2;

export const { path: FFMPEG } = await findFfmpeg(undefined, console.error);

/** A cache that nothing else writes to, so that a kernel that appears there is this run's. */
const CACHE = join(KEPT, 'cache');
const ENVIRONMENT = { XDG_CACHE_HOME: CACHE, FFMPEG_PATH: FFMPEG, ORBITREEL_CACHE_SIZE: '' };

const kernelCount = () => filesIn(CACHE).filter((name) => /\.(so|dll)$/.test(name)).length;

const bytesIn = (folder) =>
  filesIn(folder).reduce((sum, name) => sum + statSync(join(folder, name)).size, 0);

export async function withEnvironment(more, work) {
  const before = process.env;
  process.env = { ...before, ...more };
  try {
    return await work();
  } finally {
    process.env = before;
  }
}

export function render(program, args, seconds) {
  const line = [program, ...args, '--threads', String(THREADS), '--json'];
  return JSON.parse(execute(process.execPath, line, ENVIRONMENT, seconds));
}

/** The seconds that a render takes, and the bytes of its file and of the work that it leaves saved. */
export async function measured(program, args, timer = timed) {
  // A small render compiles most of the kernels, and a run that compiles any more does not count.
  render(program, [...args, '--size', '96x54', '--cache-size', '0']);
  for (;;) {
    forgetSavedWork();
    const kernels = kernelCount();
    const { seconds, value } = await timer(() => render(program, args));
    if (kernelCount() > kernels) continue;
    const fileBytes = statSync(join(scratch, value.outputs[0])).size;
    return { seconds, fileBytes, savedBytes: bytesIn(join(scratch, SAVED_FOLDER)) };
  }
}

/** Measures each of `runs`, pairs of a program and its arguments, in turn. Gives the quickest of each. */
export async function quickest(rounds, ...runs) {
  const best = [];
  for (let round = 0; round < rounds; round++) {
    for (const [n, [program, args]] of runs.entries()) {
      const run = await measured(program, args);
      if (!(best[n]?.seconds < run.seconds)) best[n] = run;
    }
  }
  return best;
}
