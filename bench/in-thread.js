// The product's own jobs, run on the calling thread.
import { renderOne } from '../dist/clip/frames.js';
import { selectTimes } from '../dist/clip/selection.js';
import { methodOf } from '../dist/escape/method.js';
import { rowsToSample, tilesGivenBy } from '../dist/escape/sampling/mirror.js';
import { discardBuffer, paste } from '../dist/image/frame-buffer.js';
import { tilesOf } from '../dist/image/tile.js';
import { nativeCompilers } from '../dist/kernel/backends/native/compiler.js';
import { parseScene } from '../dist/node/load.js';
import { openBackend } from '../dist/pipeline/backends/open-backend.js';
import { frameAt } from '../dist/timeline/frame-at.js';

/** A function that gives a scene's numbers, as a `.npy` file would hold them. */
export async function numbersOn(backend) {
  const run = await openBackend(backend);
  let last = Promise.resolve();
  const runner = {
    threads: 1,
    run: (job) => (last = last.then(async () => (await run(job)).result)),
  };
  return async (scene) => {
    const still = selectTimes(parseScene(JSON.stringify(scene)), [0]);
    return (await renderOne({ ...still, formats: ['numbers'] }, runner)).numbers;
  };
}

/** As `numbersOn`, for an escape scene, but into an array that exists already. */
export async function fillerOn(backend) {
  const run = await openBackend(backend);
  return async (scene, numbers) => {
    const { size, pictures } = frameAt(parseScene(JSON.stringify(scene)), 0);
    const job = {
      kind: 'tile',
      picture: pictures[0].value,
      size,
      method: methodOf(pictures[0].value, size),
      antialias: 1,
      formats: ['numbers'],
    };
    for (const tile of tilesOf({ ...size, height: rowsToSample(job.picture, size) }, 1)) {
      const { result } = await run({ ...job, tile });
      const parts = tilesGivenBy(job.picture, size, tile);
      parts.forEach(({ top }, n) => paste({ numbers }, top * size.width, result, n, parts.length));
      discardBuffer(result);
    }
    return numbers;
  };
}

/** The CPU back ends that work here. */
export const BACKENDS = await Promise.resolve()
  .then(nativeCompilers)
  .then(
    () => ['wasm', 'native'],
    ({ message }) => (console.error(`Skipped native: ${message}.`), ['wasm']),
  );
