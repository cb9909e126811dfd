// A program that uses the package in every way that can end. It fails if anything is left behind.
import assert from 'node:assert/strict';
import { subscribe } from 'node:diagnostics_channel';
import { readdirSync, writeFileSync } from 'node:fs';

const running = new Set();
let started = 0;
function watch(helper) {
  started++;
  running.add(helper);
  for (const end of ['exit', 'error']) helper.once(end, () => running.delete(helper));
}
subscribe('worker_threads', ({ worker }) => watch(worker));
subscribe('child_process', ({ process: child }) => watch(child));
process.exit = () => assert.fail('the process was told to exit');
const listened = () => process.eventNames().map((name) => [name, process.listenerCount(name)]);
const before = listened();

const { createRenderer, parseScene, render, renderFrame, renderFrames, UsageError } =
  await import('orbitreel');
assert.equal(started, 0, 'importing started something');

async function leaves(files, what, work) {
  const earlier = started;
  await work();
  assert.ok(started > earlier, `${what} was not watched`);
  assert.equal(running.size, 0, `${what} left a thread or a child`);
  assert.deepEqual(readdirSync('.', { recursive: true }), files, what);
  assert.deepEqual(listened(), before, what);
}

// An odd size makes a note, and this power a warning: the command would print both.
const clip = { size: '33x17', power: 1, duration: 1000 };
const scene = parseScene(clip);
const options = { threads: 1, outputs: ['a.mp4'] };
const reason = new Error('enough');

await leaves([], 'a frame', () => renderFrame(scene, { threads: 2 }));
await leaves([], 'a loop that is left', async () => {
  for await (const { time } of renderFrames(scene, {
    threads: 1,
    frames: { first: 0, last: 99 },
  })) {
    if (time > 0) break;
  }
});
await leaves([], 'an abort between frames', async () => {
  const stop = new AbortController();
  const frames = renderFrames(scene, { threads: 1, times: [0, 1, 2], signal: stop.signal });
  await frames.next();
  const ends = [...running].map((helper) => new Promise((resolve) => helper.once('exit', resolve)));
  stop.abort(reason);
  await Promise.all(ends);
  await assert.rejects(frames.next(), reason);
});
await leaves([], 'an abort within an endless frame', async () => {
  const endless = parseScene({ map: 'z + c/1e12', iterations: 1e9 });
  const signal = AbortSignal.timeout(700);
  await assert.rejects(renderFrame(endless, { threads: 1, signal }), { name: 'TimeoutError' });
});
const long = { ...options, frames: { first: 0, last: 299 } };
await leaves([], 'an aborted video', async () => {
  const stop = new AbortController();
  const onProgress = ({ done }) => done > 3 && stop.abort(reason);
  await assert.rejects(render(scene, { ...long, signal: stop.signal, onProgress }), reason);
  await assert.rejects(render(scene, { ...long, signal: stop.signal }), reason);
});
await leaves([], 'a callback that throws', async () => {
  const onProgress = () => assert.fail(reason);
  await assert.rejects(render(scene, { ...long, outputs: ['%d.png'], onProgress }), reason);
});
await leaves([], 'an encoder that fails', async () => {
  const broken = parseScene({ ...clip, output: { codec: 'nonesuch' } });
  await assert.rejects(render(broken, options), UsageError);
});
await leaves([], 'a renderer that is closed within a video and between frames', async () => {
  const renderer = createRenderer({ threads: 1 });
  const frames = renderer.renderFrames(scene, { times: [0, 1, 2] });
  await frames.next();
  let video;
  await new Promise((begun) => {
    const onProgress = ({ done }) => done > 3 && begun();
    video = renderer.render(scene, { outputs: ['a.mp4'], onProgress }).catch((error) => error);
  });
  await renderer.close();
  assert.deepEqual(readdirSync('.'), []);
  assert.match((await video).message, /renderer is closed/);
  await assert.rejects(frames.next(), /renderer is closed/);
});
await leaves(['a.mp4'], 'a video', () =>
  render(scene, { ...options, frames: { first: 0, last: 2 } }),
);

// A renderer that is never closed lets the process end, even with a stopped job on its thread.
const open = createRenderer({ threads: 1 });
const unending = parseScene({ map: 'z + c/1e12', iterations: 1e9 });
await assert.rejects(open.renderFrame(unending, { signal: AbortSignal.timeout(700) }));

writeFileSync('finished', '');
