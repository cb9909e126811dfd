import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, expect, test } from 'vitest';
import { flatFrameWatch } from '../../src/pipeline/clip/flat-frames.js';
import { renderScene } from '../../src/pipeline/render-scene.js';
import { frameAt } from '../../src/timeline/frame-at.js';
import { render, sceneOf } from '../in-thread.js';

const folder = mkdtempSync(join(tmpdir(), 'orbitreel-'));
afterAll(() => rmSync(folder, { recursive: true }));

const SIZE = { size: '16x12' };
const INSIDE = { view: { center: -0.1, zoom: 100 } };

function warningsOf(scene: object, rendered: object): string[] {
  const notes: string[] = [];
  const frames = { frame: () => frameAt(sceneOf(scene), 0), time: () => 0 };
  flatFrameWatch(frames, true, (note) => notes.push(note))(rendered, 0);
  return notes;
}

const density = { sampling: { samples: 2000 }, view: { center: 50, zoom: 10 } };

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
  ['an empty Buddhabrot', { mode: 'buddhabrot', ...density }, /no orbit shows/],
  ['an empty flame', { mode: 'flame', ...density }, /no orbit shows/],
])('%s is judged alike in every form', async (_, values, cause) => {
  const scene = { ...SIZE, ...values };
  for (const form of ['rgb8', 'rgb16', 'yuv420']) {
    const warnings = warningsOf(scene, { [form]: await render(scene, form) });
    expect(warnings).toEqual(cause ? [expect.stringMatching(cause)] : []);
  }
});

test('one level in the last value makes a frame not flat', () => {
  for (const [form, length] of [
    ['rgb8', 576],
    ['yuv420', 288],
  ] as const) {
    const data = new Uint8Array(length).fill(16);
    expect(warningsOf(SIZE, { [form]: data })).toHaveLength(1);
    data[length - 1]++;
    expect(warningsOf(SIZE, { [form]: data })).toEqual([]);
  }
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
