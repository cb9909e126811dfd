import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, expect, test } from 'vitest';
import { flatFrameWatch } from '../../src/clip/flat-frames.js';
import { renderFrames } from '../../src/clip/frames.js';
import { select, selectTimes } from '../../src/clip/selection.js';
import { renderScene } from '../../src/pipeline/render-scene.js';
import { runner, sceneOf } from '../in-thread.js';

const folder = mkdtempSync(join(tmpdir(), 'orbitreel-'));
afterAll(() => rmSync(folder, { recursive: true }));

const SIZE = { size: '16x12' };
const INSIDE = { view: { center: -0.1, zoom: 100 } };

async function warningsOf(scene: object, rendered: object): Promise<string[]> {
  const notes: string[] = [];
  const frames = selectTimes(sceneOf(scene), [0]);
  await flatFrameWatch(frames, runner, (note) => notes.push(note))(rendered, 0);
  return notes;
}

async function warningsIn(scene: object, form: string): Promise<string[]> {
  const sequence = { ...selectTimes(sceneOf(scene), [0]), formats: [form] };
  return warningsOf(scene, (await renderFrames(sequence, runner).next()).value);
}

const density = { sampling: { samples: 2000 }, view: { center: 50, zoom: 10 } };
const buddhabrot = { mode: 'buddhabrot', sampling: { samples: 2000 } };
const BLACK = ['black', 'black'];

test.each<[string, object, RegExp | undefined]>([
  ['the whole set', {}, undefined],
  ['a view inside the set', INSIDE, /no point escapes in time. Raise iterations/],
  ['the same in red', { ...INSIDE, color: { inside: '#c02010' } }, /no point escapes/],
  ['a view outside it', { view: { center: 1, zoom: 1e9 } }, /misses the set's edge/],
  [
    'a palette that stands still',
    { view: { center: 3, zoom: 3 }, color: { cycle: 0 } },
    /color.cycle is 0/,
  ],
  ['a palette that stands at black', { color: { palette: 'gray', cycle: 0 } }, /color.cycle is 0/],
  ['a black palette', { color: { palette: BLACK } }, /color.palette has only one color/],
  [
    'a black layer',
    { color: { layers: { shutter: { palette: BLACK, blend: 'multiply' } } } },
    /a layer of one color/,
  ],
  [
    'a palette whose colors are never reached',
    { iterations: 9, color: { palette: [...BLACK, ...BLACK, ...BLACK, 'red'] } },
    /the coloring hides/,
  ],
  [
    'a measure of the inside, outside',
    { view: { center: 3, zoom: 3 }, color: { by: 'period' } },
    /paints only the inside/,
  ],
  ['an empty Buddhabrot', { mode: 'buddhabrot', ...density }, /no orbit shows/],
  ['an empty flame', { mode: 'flame', ...density }, /no orbit shows/],
  ['a black Buddhabrot', { ...buddhabrot, color: { palette: BLACK } }, /color.palette has only/],
  ['a dark Buddhabrot', { ...buddhabrot, color: { exposure: -64 } }, /underexposed/],
  ['a caption on the whole set', { text: { a: { say: 'Hi', size: 0.5 } } }, undefined],
  ['a caption on one color', { ...INSIDE, text: { a: 'Hi' } }, /behind its captions.*no point/],
  ['a glow on one color', { ...INSIDE, color: { inside: 'orange', glow: 1 } }, /no point escapes/],
  [
    'a caption on a picture whose middle rows are one color',
    { view: { center: -0.1, zoom: 20 }, size: '4x80', text: { a: 'Hi' } },
    undefined,
  ],
])('%s is judged alike in every form', async (_, values, cause) => {
  for (const form of ['rgb8', 'rgb16', 'yuv420']) {
    const warnings = await warningsIn({ ...SIZE, ...values }, form);
    expect(warnings).toEqual(cause ? [expect.stringMatching(cause)] : []);
  }
});

test('one level in the last value makes a frame not flat', async () => {
  for (const [form, length] of [
    ['rgb8', 576],
    ['yuv420', 288],
  ] as const) {
    const data = new Uint8Array(length).fill(16);
    expect(await warningsOf(SIZE, { [form]: data })).toHaveLength(1);
    data[length - 1]++;
    expect(await warningsOf(SIZE, { [form]: data })).toEqual([]);
  }
});

test('a caption does not hide one color in a reused zoom', async () => {
  const scene = sceneOf({
    size: '64x36',
    view: INSIDE.view,
    iterations: 20,
    text: { a: 'Hi' },
    keyframes: [{ at: 1, view: { zoom: 150 } }],
  });
  const kinds = new Set<string>();
  const counting = { ...runner, run: (job) => (kinds.add(job.kind), runner.run(job)) };
  const sequence = { ...select(scene, {}), formats: ['rgb8'], reuse: true };
  for await (const rendered of renderFrames(sequence, counting))
    expect(rendered).toHaveProperty('isFlat', true);
  expect(kinds).toContain('resample');
});

test.each(['%d.png', '%d.npy'])(
  'a clip into %s warns once, with the time of the first flat frame',
  async (name) => {
    const scene = sceneOf({
      ...SIZE,
      fps: 4,
      duration: 2,
      keyframes: [{ at: 1, ...INSIDE, ease: 'hold' }],
    });
    const notes: string[] = [];
    const onNote = (note: string): number => notes.push(note);
    const frames = { first: 2, last: 7 };
    await renderScene(scene, {
      outputs: [join(folder, name)],
      frames,
      backend: 'wasm',
      threads: 1,
      onNote,
    });
    expect(notes).toEqual([
      expect.stringMatching(/^warning: the frame at 1s is all one color.*no point escapes/),
    ]);
  },
);
