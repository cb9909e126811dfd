import { existsSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { truncateSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterEach, expect, test, vi } from 'vitest';
import { Interim, Saver } from '../../src/engine/saver.js';
import { renderScene, type RenderOptions } from '../../src/pipeline/render-scene.js';
import { Store } from '../../src/pipeline/saved/store.js';
import { sceneOf } from '../in-thread.js';
import { BUNDLED, scratchFolder } from '../output/videos.js';

// These tests render sixty times, and starting threads would take most of that.
vi.mock('../../src/pipeline/threads/pool.js', () => import('../in-thread-pool.js'));

afterEach(() => void vi.restoreAllMocks());

/** Three segments. The last keyframe affects only the last of them. */
const clip = (julia = [0, 0.7], more = {}) => ({
  size: '48x32',
  fps: 128,
  julia: [-0.8, 0.2],
  keyframes: [
    { at: 2, julia: [-0.7, 0.3] },
    { at: 3, julia },
  ],
  ...more,
});

function project() {
  const folder = scratchFolder();
  const cache = join(folder, 'cache');
  const entries = () => (existsSync(cache) ? readdirSync(cache) : []).map((n) => join(cache, n));
  const savedBytes = () => entries().reduce((sum, path) => sum + statSync(path).size, 0);
  async function render(values, names = ['a.mp4'], options: RenderOptions = {}) {
    const notes: string[] = [];
    const { found, outputs, backend } = await renderScene(sceneOf(values), {
      outputs: names.map((name) => join(folder, name)),
      backend: 'wasm',
      threads: 1,
      // It starts in a tenth of the time that Debian's does.
      ffmpeg: BUNDLED,
      save: { folder: cache, limitBytes: 1e9 },
      onNote: (note) => notes.push(note),
      ...options,
    });
    return { found, backend, notes, files: outputs.map((path) => readFileSync(path, 'base64')) };
  }
  /** How many frames a render finds. Its files must be those of one that has no saved work. */
  async function found(values, names = ['a.mp4'], options: RenderOptions = {}) {
    const resumed = await render(values, names, options);
    const plain = await render(values, names, { ...options, save: undefined });
    expect(resumed.files).toEqual(plain.files);
    return resumed.found;
  }
  /** Renders until `isDue`, given the number of frames done. */
  async function interrupt(values, isDue: (done: number) => boolean) {
    const stop = new AbortController();
    const onProgress = ({ done }) => isDue(done) && stop.abort(new Error('stopped'));
    const rendering = render(values, undefined, { signal: stop.signal, onProgress });
    await expect(rendering).rejects.toThrow('stopped');
  }
  return { folder, cache, entries, savedBytes, render, found, interrupt };
}

/** Makes all work seem to take this long. */
function clock(milliseconds: number) {
  let time = 0;
  vi.spyOn(performance, 'now').mockImplementation(() => (time += milliseconds));
}

const RAW_BYTES = 384 * 48 * 32 * 3;

test.each([
  ['a.mp4', 'about its own size', (bytes) => 1.1 * bytes],
  ['a.webm', 'about its own size', (bytes) => 1.1 * bytes],
  ['a.gif', 'under half its raw frames', () => RAW_BYTES / 2],
])('%s leaves %s, and is made again from that', async (name, _, most) => {
  const { folder, savedBytes, render } = project();
  const usual = { ffmpeg: undefined };
  const { files } = await render(clip(), [name], usual);
  expect(savedBytes()).toBeLessThan(most(statSync(join(folder, name)).size));
  const again = await render(clip(), [`other-${name}`], usual);
  expect(again).toMatchObject({ files, found: 384, backend: 'saved work' });
});

test('an edit renders only the segments that it touches', async () => {
  const { render, found } = project();
  await render(clip());
  expect(await found(clip([0.3, 0.5]))).toBe(256);
  expect(await found(clip(undefined, { output: { crf: 30 } }))).toBe(0);
});

test('a range shares its whole segments with the clip', async () => {
  const { found } = project();
  await found(clip(), undefined, { frames: { first: 30, last: 300 } });
  expect(await found(clip())).toBe(128);
});

test('a video that has its segments waits for one that lacks them', async () => {
  const { render, found } = project();
  await render(clip());
  expect(await found(clip(), ['a.mp4', 'a.webm'])).toBe(0);
  expect(await found(clip(), ['a.webm', 'a.mp4'])).toBe(384);
});

test('beside a picture sequence, frames are kept, and serve another crf', async () => {
  const { render } = project();
  const names = ['a.mp4', '%d.png'];
  await render(clip(undefined, { fps: 8 }), names);
  expect((await render(clip(undefined, { fps: 8, output: { crf: 30 } }), names)).found).toBe(24);
});

test('only three versions of a segment are kept, and an edit can be undone', async () => {
  const { entries, render } = project();
  for (const re of [0.1, 0.2, 0.3, 0.4, 0.5]) await render(clip([re, 0.5]));
  expect(entries()).toHaveLength(2 + 3);
  expect((await render(clip([0.3, 0.5]))).found).toBe(384);
});

test('a damaged segment is noted and done again', async () => {
  const { entries, render } = project();
  const { files } = await render(clip());
  const [cut, changed] = entries();
  truncateSync(cut, 500);
  writeFileSync(changed, readFileSync(changed).fill(7, 800, 810));
  const notes = expect.arrayContaining([expect.stringMatching(/damaged/)]);
  expect(await render(clip())).toMatchObject({ files, found: 128, notes });
  expect(await render(clip())).toMatchObject({ files, found: 384 });
});

test('two renders at once give the same video, and leave one copy of the work', async () => {
  const { entries, render } = project();
  const [one, other] = await Promise.all([render(clip()), render(clip())]);
  expect([one.files, entries().length]).toEqual([other.files, 3]);
});

test('segments that do not fit are noted, and the video is whole', async () => {
  const { cache, render } = project();
  const { files, notes } = await render(clip(), undefined, {
    save: { folder: cache, limitBytes: 100 },
  });
  expect(notes).toEqual([expect.stringMatching(/does not fit/)]);
  expect(files).toEqual((await render(clip())).files);
});

test.skipIf(process.platform === 'win32')('a failed join loses no segment', async () => {
  const { folder, render } = project();
  const ffmpeg = join(folder, 'ffmpeg');
  const script = `#!/bin/sh\n[ -e segment-256 ] && echo No space left >&2 && exit 1\n"${BUNDLED}" "$@"`;
  writeFileSync(ffmpeg, script, { mode: 0o755 });
  await expect(render(clip(), undefined, { ffmpeg })).rejects.toThrow('No space left');
  expect((await render(clip())).found).toBe(384);
});

test('quick frames are never saved raw', async () => {
  clock(0);
  const { entries, found, interrupt } = project();
  await interrupt(clip(), (done) => done > 300);
  // The second segment's encoder may have been at work still.
  const segments = entries().length;
  expect([1, 2]).toContain(segments);
  expect(await found(clip())).toBe(128 * segments);
});

test('slow frames are saved raw, but only until their segment is', async () => {
  clock(2100);
  const { entries, found, interrupt } = project();
  await interrupt(clip(), (done) => done > 300);
  expect(entries().length).toBeLessThan(200);
  expect(await found(clip())).toBeGreaterThan(290);
  expect(entries()).toHaveLength(3);
});

test("a finished render removes its strip, and what the same command's last run left", async () => {
  clock(2100);
  const { entries, render, interrupt } = project();
  const zoom = (center) => ({
    size: '64x36',
    view: { center, zoom: 1e20 },
    keyframes: [{ at: 2, view: { zoom: 1e22 } }],
  });
  await interrupt(zoom('i'), (done) => done > 20);
  expect(entries().length).toBeGreaterThan(15);
  await render(zoom('-i'));
  // The segment, and each center's reference orbit.
  expect(entries()).toHaveLength(3);
});

test('only spare work that is retired goes with a segment', async () => {
  const folder = scratchFolder();
  const open = () => new Store({ folder, limitBytes: 1e9 }, false, vi.fn(), 'a video');
  const [store, interim] = [open(), new Interim({ width: 2, height: 2 })];
  const saver = new Saver(store, false, {}, interim);
  const work = { retired: true, needed: true, reference: false };
  for (const [name, spare] of Object.entries(work))
    await saver.input(name, async () => name, { always: true, spare });
  saver.retire('retired');
  saver.retire('reference');
  const kept = () => Object.keys(work).filter((name) => open().claim(store.keyOf(name)));
  expect(kept()).toHaveLength(3);
  store.drop(interim.keys);
  expect(kept()).toEqual(['needed', 'reference']);
});
