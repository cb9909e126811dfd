// How soon the preview answers a scrub, through its server as the page asks.
import { setTimeout as wait } from 'node:timers/promises';
import { select } from '../dist/clip/selection.js';
import { loadScene } from '../dist/node/load.js';
import { renderFrames } from '../dist/clip/frames.js';
import { threadCount } from '../dist/pipeline/open-runner.js';
import { ThreadPool } from '../dist/pipeline/threads/pool.js';
import { startPreview } from '../dist/preview/start-preview.js';
import { fromRoot, growthRow, timed } from './measure.js';

const SCENE = fromRoot('scenes/zoom.yaml');
/** Each second of the clip, out of order. */
const TIMES = Array.from({ length: 14 }, (_, n) => ((5 * n) % 14) + 0.5);
/** The playhead rests this long, so each scrub has the work of the one before to cancel. */
const REST_MILLISECONDS = 60;

/** The mean over `TIMES`, after a round at other times that warms the threads. */
async function meanMilliseconds(secondsAt) {
  let total = 0;
  for (const time of TIMES) await secondsAt(time - 0.3);
  for (const time of TIMES) total += await secondsAt(time);
  return (1000 * total) / TIMES.length;
}

async function exactFrames() {
  const scene = loadScene(SCENE);
  const pool = new ThreadPool(threadCount({}), 'cpu', () => undefined);
  const frame = (at) => renderFrames({ ...select(scene, { at }), formats: ['rgb8'] }, pool).next();
  const mean = await meanMilliseconds(async (at) => (await timed(() => frame(at))).seconds);
  await pool.close();
  return mean;
}

/** A function that gives a stream's next `count` bytes. Like the page, it copies each byte once. */
function reading(stream) {
  const reader = stream.getReader();
  let left = new Uint8Array();
  return async (count) => {
    const bytes = Buffer.alloc(count);
    for (let filled = 0; filled < count;) {
      const chunk = left.length > 0 ? left : (await reader.read()).value;
      if (!chunk) return undefined;
      bytes.set(chunk.subarray(0, count - filled), filled);
      left = chunk.subarray(count - filled);
      filled += chunk.length - left.length;
    }
    return bytes;
  };
}

/** Reads until a pass that `isEnough` has come whole. */
export async function untilPass(url, vantage, isEnough, signal) {
  const { body } = await fetch(`${url}picture`, {
    method: 'POST',
    headers: { origin: new URL(url).origin, 'content-type': 'application/json' },
    body: JSON.stringify({ kind: 'sharpening', vantage }),
    signal,
  });
  const read = reading(body);
  for (let lengths = await read(8); lengths; lengths = await read(8)) {
    const { pass } = JSON.parse(await read(lengths.readUInt32LE(0)));
    await read(lengths.readUInt32LE(4));
    if (pass && isEnough(pass)) return;
  }
  throw new Error(`the preview gave no picture at ${vantage.seconds}s`);
}

async function scrubs() {
  const { url, close } = await startPreview(SCENE, { port: 0, backend: 'cpu' });
  let wanted;
  const mean = await meanMilliseconds(async (at) => {
    await wait(REST_MILLISECONDS);
    wanted?.abort();
    wanted = new AbortController();
    return (await timed(() => untilPass(url, { seconds: at }, () => true, wanted.signal))).seconds;
  });
  wanted.abort();
  await close();
  return mean;
}

export async function* preview() {
  const work = 'first picture after a scrub of zoom.yaml, against an exact full frame';
  yield growthRow(work, await exactFrames(), await scrubs(), 0.1, 'ms');
}
