// Whole scenes: against an earlier commit, against the encoder alone, and in disk and memory.
import { rmSync } from 'node:fs';
import { basename, join } from 'node:path';
import { CODECS } from '../dist/output/codecs.js';
import { programAt } from './earlier.js';
import { BACKENDS } from './in-thread.js';
import {
  execute,
  fromRoot,
  growthRow,
  MAIN,
  race,
  scratch,
  speedRow,
  Unavailable,
  scenePath,
} from './measure.js';
import { peakBytes } from './tree-memory.js';
import { FFMPEG, quickest, render, THREADS } from './whole.js';

/** The last release, which is raced by default, and the first. Each has targets of its own. */
export const RELEASE = 'e4334fd';
export const FIRST_RELEASE = '7f84dce';

const ZOOM = fromRoot('scenes/zoom.yaml');
const FASTEST = BACKENDS.at(-1);

const sized = (size) => (size ? ['--size', size] : []);
const argsOf = (scene, backend, { size }) => [scene, '--backend', backend, ...sized(size)];
const nameOf = (scene, backend, { size }) =>
  `${basename(scene)}${size ? ` at ${size}` : ''}, ${backend}`;

/** Our runs so far, by name, since several rows are about the same one. */
const ourRuns = new Map();

async function ourRun(scene, backend, options) {
  const args = argsOf(scene, backend, options);
  if (!ourRuns.has(args.join())) {
    const [run] = await quickest(options.rounds, [MAIN, args]);
    ourRuns.set(args.join(), run);
  }
  return ourRuns.get(args.join());
}

async function raced(scene, backend, options, targets = {}) {
  if (backend === 'native' && FASTEST !== 'native') throw new Unavailable('it needs a C compiler');
  const { against, rounds } = options;
  const args = argsOf(scene, backend, options);
  const [earlier, ours] = await quickest(rounds, [programAt(against), args], [MAIN, args]);
  ourRuns.set(args.join(), ours);
  const work = `${nameOf(scene, backend, options)}, against ${against}`;
  return speedRow(work, earlier.seconds, ours.seconds, options.size ? undefined : targets[against]);
}

export const shipped = (name, backend, againstFirst, againstLast) =>
  async function* (options) {
    yield await raced(scenePath(name), backend, options, {
      [FIRST_RELEASE]: againstFirst,
      [RELEASE]: againstLast,
    });
  };

export const RACES = {
  'zoom-native': shipped('zoom', 'native', 3, 1.3),
  'zoom-wasm': shipped('zoom', 'wasm', 2.5),
  'power-sweep': shipped('power-sweep', FASTEST, 2.5),
  julia: shipped('julia', FASTEST, 2),
  'deep-zoom': shipped('deep-zoom', FASTEST, 3),
};

export const raceOf = (scene) =>
  async function* (options) {
    yield await raced(scene, options.backend ?? FASTEST, options);
  };

export async function* zoomEncoder(options) {
  const ours = await ourRun(ZOOM, FASTEST, options);
  // The frames go through a lossless codec, since decoded H.264 is easier to encode again.
  const lossless = ['--set', 'output.codec=ffv1', '--set', 'output.pixel-format=yuv420p'];
  const args = [...argsOf(ZOOM, FASTEST, options), ...lossless, '--cache-size', '0'];
  render(MAIN, [...args, '-o', 'frames.mkv']);
  const ffmpeg = (...words) => execute(FFMPEG, ['-v', 'error', '-y', '-i', ...words]);
  ffmpeg('frames.mkv', 'frames.y4m');
  const { encoder, options: settings } = CODECS.h264;
  const [alone] = await race(2, () =>
    ffmpeg('frames.y4m', '-c:v', encoder, ...settings({}), 'alone.mp4'),
  );
  for (const name of ['frames.mkv', 'frames.y4m']) rmSync(join(scratch, name));
  const work = `time of ${nameOf(ZOOM, FASTEST, options)}, against its encoder alone`;
  yield growthRow(work, alone.seconds, ours.seconds, undefined, 's');
}

export async function* zoomSaved(options) {
  const { fileBytes, savedBytes } = await ourRun(ZOOM, FASTEST, options);
  const work = `saved work left by ${nameOf(ZOOM, FASTEST, options)}, against its MP4`;
  yield growthRow(work, fileBytes / 1e6, savedBytes / 1e6, 5, 'MB');
}

export async function* zoomMemory({ size = '4k' }) {
  const args = [...argsOf(ZOOM, FASTEST, { size }), '--threads', String(THREADS)];
  const { tree, own } = await peakBytes(...args);
  const work = `peak memory of ${nameOf(ZOOM, FASTEST, { size })}, with ffmpeg, against 3 GB`;
  yield growthRow(work, 3, tree / 1e9, 1, 'GB');
  yield growthRow('the same, without ffmpeg', 3, own / 1e9, undefined, 'GB');
}
