import { readdirSync } from 'node:fs';
import { expect, test } from 'vitest';
import { renderFrames } from '../../src/clip/frames.js';
import { samplesInMemory } from '../../src/engine/samples.js';
import { listEntries } from '../../src/pipeline/saved/entry-folder.js';
import { SavedSamples } from '../../src/pipeline/saved/samples.js';
import { Store } from '../../src/pipeline/saved/store.js';
import { renderScene } from '../../src/pipeline/render-scene.js';
import { everyFrame, runner, sceneOf } from '../in-thread.js';
import { scratchFolder } from '../output/videos.js';

/** A scene's frames, with how many points of tiles and cells of bands were sampled, and which jobs ran. */
async function framesOf(values, samples?, store?, threads = 1, reuse = true) {
  const sampled = { points: 0, cells: 0, jobs: new Set<string>() };
  async function run(job) {
    const lent = job.keeping?.givesBack ? job.keeping.earlier : [];
    const result = await runner.run(job);
    sampled.jobs.add(job.kind);
    for (const set of result.kept?.sets ?? [])
      if (!lent.includes(set)) sampled.points += set.values.length;
    sampled.cells += result.cells?.length ?? 0;
    return result;
  }
  const sequence = { ...everyFrame(sceneOf(values)), formats: ['rgb8'], reuse, samples };
  const frames = [];
  for await (const { rgb8 } of renderFrames(sequence, { threads, run }, {}, store))
    frames.push(Buffer.from(rgb8).toString('base64'));
  return { frames, ...sampled };
}

/** A function that renders as `--keep-samples` does, each time with the saved work of the times before. */
function keeping(limitBytes = 1e9, folder = scratchFolder(), reuse = true) {
  return async (values) => {
    const notes: string[] = [];
    const note = (text) => notes.push(text);
    const store = new Store({ folder, limitBytes }, false, note, 'a video');
    const samples = new SavedSamples(store, true, limitBytes, note);
    const result = await framesOf(values, samples, store, 1, reuse).finally(() =>
      store.close(true),
    );
    return { ...result, notes, entries: listEntries(folder).whole };
  };
}

const SIZE = { size: '64x70' };
const STILLS = {
  'a shaded view': { ...SIZE, view: { center: '-0.745+0.113i', zoom: 100 }, color: { shade: 0.5 } },
  'a mirrored view': { ...SIZE, color: { shade: 0.5 } },
  'a view that is mirrored left to right': { ...SIZE, view: { rotate: 90 }, color: { shade: 0.5 } },
  'four samples a pixel': { ...SIZE, antialias: 2, julia: '-0.8+0.156i', color: { shade: 0.5 } },
  'a deep view, colored in doubles': {
    ...SIZE,
    iterations: 300_000,
    view: { center: 'i', zoom: '1e30' },
    color: { shade: 0.5, by: 'stripes' },
  },
};

test.each(Object.entries(STILLS))(
  'edits of %s give the pixels of a fresh render',
  async (_, still) => {
    const samples = samplesInMemory(1e9);
    const first = await framesOf(still, samples);
    expect(first.frames).toEqual((await framesOf(still)).frames);
    for (const color of [
      { palette: 'ember' },
      { light: { angle: 10 }, shade: 0.9 },
      { offset: 0.4 },
    ]) {
      const edited = { ...still, color: { ...still.color, ...color } };
      // Other threads cut other tiles, and must still find the samples.
      const again = await framesOf(edited, samples, undefined, 3);
      expect(again.frames).toEqual((await framesOf(edited)).frames);
      expect(again.frames).not.toEqual(first.frames);
      // Other colors make other pixels rough, and only those are sampled.
      expect(again.points).toBeLessThan(first.points / 2);
      expect((await framesOf(edited, samples)).points).toBe(0);
    }
    const dressed = { ...still, color: { ...still.color, glow: 0.5 }, text: { a: 'A' } };
    expect((await framesOf(dressed, samples)).points).toBe(0);
  },
);

test.each([
  { iterations: 20 },
  { view: { center: '-0.745+0.113i', zoom: 101 } },
  { color: { shade: 0.5, by: 'trap' } },
  { power: 3 },
  { antialias: 3 },
])('kept samples are not used after the edit %j', async (edit) => {
  const [samples, still] = [samplesInMemory(1e9), STILLS['a shaded view']];
  await framesOf(still, samples);
  const edited = { ...still, ...edit };
  expect((await framesOf(edited, samples)).frames).toEqual((await framesOf(edited)).frames);
});

test('samples in floats do not serve a light that needs doubles', async () => {
  const samples = samplesInMemory(1e9);
  const flat = { ...SIZE, map: 'burning-ship', iterations: 1000, color: { by: 'distance' } };
  const shaded = { ...flat, color: { by: 'distance', shade: 0.5 } };
  await framesOf(flat, samples);
  expect((await framesOf(shaded, samples)).frames).toEqual((await framesOf(shaded)).frames);
});

test('a view that holds still is sampled once, however its colors move', async () => {
  const still = STILLS['a shaded view'];
  const cycling = {
    ...still,
    fps: 24,
    antialias: 'auto',
    keyframes: [{ at: 1, color: { offset: 1 } }],
  };
  const { frames, points, entries } = await keeping(1e9, scratchFolder(), false)(cycling);
  expect(frames).toEqual((await framesOf(cycling, undefined, undefined, 1, false)).frames);
  // At most, every pixel and its margin come to have both grades of further samples, in three channels.
  expect(points).toBeLessThan(66 * 80 * (1 + 4 + 12) * 3);
  const tiles = entries.filter(({ part }) => part.length === 4).map(({ part }) => part[0]);
  expect(tiles.length).toBeLessThanOrEqual(8 * new Set(tiles).size);
});

const zoomFor = (seconds, color = {}) => ({
  size: '64x36',
  fps: 20,
  view: { center: '-0.7756837680090537974694835+0.1364673682946901247332744i', zoom: 1e3 },
  color: { shade: 0.5, ...color },
  keyframes: [{ at: seconds, view: { zoom: 1e6 } }],
});

test.each([
  ['a zoom', zoomFor(3)],
  ['a fitted zoom', zoomFor(3, { cycle: 'auto' })],
  [
    'a clip that is no zoom',
    { size: '32x24', fps: 4, antialias: 1, keyframes: [{ at: 1, power: 3 }] },
  ],
  [
    'a denoised density clip',
    {
      size: '32x32',
      fps: 4,
      mode: 'buddhabrot',
      iterations: 50,
      sampling: { samples: 5000 },
      color: { denoise: 0.5 },
      keyframes: [{ at: 1, view: { rotate: 20 } }],
    },
  ],
])('%s is recolored without an orbit, to the pixels of a fresh render', async (_, clip) => {
  const render = keeping();
  await render(clip);
  const edited = { ...clip, color: { ...clip.color, palette: 'ember' } };
  const again = await render(edited);
  expect(again.frames).toEqual((await framesOf(edited)).frames);
  expect(again.points + again.cells).toBe(0);
  for (const kind of ['texture', 'fitProbe', 'plot', 'survey'])
    expect(again.jobs).not.toContain(kind);
});

test.each([1, 'auto'])(
  'a zoom with cycle: %s that is retimed samples little again',
  async (cycle) => {
    const render = keeping();
    const first = await render(zoomFor(3, { cycle }));
    expect(first.cells).toBeGreaterThan(0);
    expect((await render(zoomFor(4.3, { cycle }))).cells).toBeLessThan(first.cells / 4);
  },
);

test('the note tells the size beforehand, and when not all fit, the costliest are kept', async () => {
  const worthOf = ({ part }) => part.at(-1);
  const samplesIn = ({ entries }) => entries.filter(({ part }) => part.length === 4);
  const all = await keeping()(zoomFor(3));
  const bytes = samplesIn(all).reduce((sum, entry) => sum + entry.bytes, 0);
  const [, megabytes] = /^the samples take about ([\d.]+) MB of disk$/.exec(all.notes[0]);
  expect((1e6 * Number(megabytes)) / bytes).toBeCloseTo(1, 1);

  const some = await keeping(bytes / 2)(zoomFor(3));
  expect(some.notes).toEqual([
    expect.stringMatching(/only the costliest are kept. Raise --cache-size/),
  ]);
  expect(some.frames).toEqual(all.frames);
  expect(samplesIn(some).every((entry) => worthOf(entry) > 0)).toBe(true);
});

test('samples give way to costlier ones and to lasting work, but never to cheaper ones or to spare work', async () => {
  const folder = scratchFolder();
  const open = () => {
    const store = new Store({ folder, limitBytes: 3500 }, false, () => undefined);
    return { store, samples: new SavedSamples(store, true, 3500, () => undefined) };
  };
  const put = ({ samples }, seconds) =>
    samples.put(String(seconds), [], new Uint8Array(1000), seconds);
  const kept = () =>
    [1, 2, 3, 4, 5, 6].filter((seconds) => open().samples.find(String(seconds)).length);
  const first = open();
  for (const seconds of [2, 5, 3, 1, 4]) await put(first, seconds);
  expect(kept()).toEqual([3, 4, 5]);

  const second = open();
  second.samples.expect(
    [3, 4, 5].map((seconds) => ({ name: String(seconds), bytes: 1000 })),
    1,
  );
  for (const seconds of [1, 6]) await put(second, seconds);
  expect(kept()).toEqual([4, 5, 6]);
  await second.store.put(second.store.keyOf('a frame'), new Uint8Array(1000), { spare: true });
  expect(kept()).toEqual([4, 5, 6]);
  await second.store.put(second.store.keyOf('a segment'), new Uint8Array(1000));
  expect(kept()).toEqual([5, 6]);
});

test.each([{ backend: 'gpu' }, { farm: 'redis://127.0.0.1:1' }])(
  '%j cannot keep samples, and says so at once',
  async (options) => {
    const folder = scratchFolder();
    const save = { folder, limitBytes: 1e9, keepsSamples: true };
    await expect(renderScene(sceneOf({}), { ...options, save })).rejects.toThrow(
      /Leave out --(backend gpu|farm)/,
    );
    expect(readdirSync(folder)).toEqual([]);
  },
);
