import { afterEach, expect, test, vi } from 'vitest';
import { renderFrames } from '../../src/clip/frames.js';
import { bareSourceOf } from '../../src/engine/compositor.js';
import { Node } from '../../src/engine/node.js';
import { tierOf } from '../../src/escape/zoom/strip/geometry.js';
import { Store } from '../../src/pipeline/saved/store.js';
import { frameAt } from '../../src/timeline/frame-at.js';
import { everyFrame, partsOf, runner, sceneOf } from '../in-thread.js';
import { scratchFolder } from '../output/videos.js';

afterEach(() => void vi.restoreAllMocks());

/** Renders with the work saved in `folder`, if any. The runner fails after `limit` jobs. */
async function render(values, folder?: string, { limit = Infinity, threads = 1 } = {}) {
  const scene = sceneOf(values);
  const jobs = [];
  const run = (job) =>
    jobs.length >= limit ? Promise.reject(new Error('stopped')) : (jobs.push(job), runner.run(job));
  const store = folder && new Store({ folder, limitBytes: 1e9 }, false, () => undefined);
  const sequence = { ...everyFrame(scene), formats: ['rgb8'], reuse: true };
  const frames: string[] = [];
  let found = 0;
  const listener = { found: (more) => (found += more) };
  try {
    for await (const { rgb8 } of renderFrames(sequence, { threads, run }, listener, store))
      frames.push(Buffer.from(rgb8).toString('base64'));
  } finally {
    await store?.close(false);
  }
  return {
    frames,
    found,
    jobs: (kind) => jobs.flatMap(partsOf).filter((job) => job.kind === kind),
  };
}

/** Renders `before`, then `after`, whose pictures must be those of a render with nothing saved. */
async function edit(before, after) {
  const folder = scratchFolder();
  await render(before, folder);
  const [edited, plain] = [await render(after, folder), await render(after)];
  expect(edited.frames).toEqual(plain.frames);
  return { ...edited, plain };
}

/** Makes all work seem slow enough to save. */
function slowClock() {
  let time = 0;
  vi.spyOn(performance, 'now').mockImplementation(() => (time += 2100));
}

test('editing the last keyframe recomputes only the frames after the one before it', async () => {
  const clip = (julia) => ({
    size: '32x16',
    fps: 10,
    julia: [-0.8, 0.2],
    keyframes: [
      { at: 1, julia: [-0.7, 0.3] },
      { at: 2, julia },
    ],
  });
  const { found, jobs } = await edit(clip([0, 0.7]), clip([0.3, 0.5]));
  expect([found, jobs('tile').length]).toEqual([11, 9]);
});

const zoom = (from, last, more = {}) => ({
  size: '64x36',
  fps: 10,
  iterations: 400,
  view: { center: 'i', zoom: from },
  keyframes: [
    { at: 4, view: { zoom: from * 1e3 }, color: { offset: 0 } },
    { at: 5, view: { zoom: from * 5e3 }, ...last },
  ],
  ...more,
});

test('a reused zoom samples no band for the frames that it has', async () => {
  const { found, jobs, plain } = await edit(zoom(1e20, {}), zoom(1e20, { color: { offset: 0.5 } }));
  expect([found, jobs('resample').length]).toEqual([41, 9]);
  const needed = jobs('resample').flatMap(({ sight: { strip, levels } }) =>
    levels.flatMap(({ level, first, texels }) =>
      texels.map((_, n) => `${tierOf(strip, level).tier} ${first + n}`),
    ),
  );
  expect(jobs('band')).toHaveLength(new Set(needed).size);
  expect(jobs('band').length).toBeLessThan(plain.jobs('band').length / 2);
});

test.each([
  ['strip', zoom(10, {}), zoom(10, { view: { zoom: 5e4, center: '0.00001+i' } })],
  ['reference', zoom(1e20, {}), zoom(1e20, { view: { zoom: 9e24 } })],
])('an unchanged frame is not kept when its %s changes', async (_, before, after) => {
  expect((await edit(before, after)).found).toBe(0);
});

test('slow bands and references are saved, and serve other colors', async () => {
  slowClock();
  const { jobs, plain } = await edit(
    zoom(1e20, {}),
    zoom(1e20, {}, { color: { palette: 'gray' } }),
  );
  expect(plain.jobs('reference')).toHaveLength(1);
  expect(['reference', 'band', 'resample'].map((kind) => jobs(kind).length)).toEqual([0, 0, 50]);
});

test.each(['dissolve', 'wipe'])(
  'an edit follows no slow orbit of the shot across a %s',
  async (kind) => {
    slowClock();
    const film = (power) => ({
      size: '32x16',
      fps: 10,
      shots: [
        { duration: 1, julia: -1, keyframes: [{ at: 1, julia: 'i' }], color: { glow: 0.3 } },
        { duration: 1, transition: { [kind]: 0.5 }, keyframes: [{ at: 1, power }] },
      ],
    });
    const { jobs, plain } = await edit(film(3), film(4));
    const ofFirstShot = (tiles) => tiles.filter(({ picture }) => picture.dynamics.julia).length;
    expect([plain.jobs('tile'), jobs('tile')].map(ofFirstShot)).toEqual([10, 0]);
  },
);

test('a transition saves no light of a zoom, even of one so large that its frames start one by one', () => {
  const shots = [{ duration: 1 }, { duration: 1, transition: { dissolve: 1 } }];
  const frame = frameAt(sceneOf({ shots }), 0.5);
  function savedKinds(together?: number) {
    const source = { node: () => new Node({ name: 'own' }, ''), shares: () => [], together };
    return bareSourceOf(frame, () => source)
      .shares()
      .filter(({ kind }) => kind.saving).length;
  }
  expect([savedKinds(undefined) > 0, savedKinds(1), savedKinds(8)]).toEqual([true, 0, 0]);
});

test.each([
  ['one orbit', {}],
  ["the center's orbit and the pivot's", { z0: 0.001 }],
])('a long reference of %s goes on from its last leg', async (_, more) => {
  // An orbit from −0.75 + εi escapes after about π/ε steps.
  const view = { center: '-0.75+0.0005i', zoom: 1e50 };
  const [still, folder] = [{ size: '8x8', iterations: 5e6, view, ...more }, scratchFolder()];
  const plain = await render(still);
  slowClock();
  await expect(render(still, folder, { limit: 2 })).rejects.toThrow('stopped');
  const { frames, jobs } = await render(still, folder);
  expect(jobs('exactOrbit')[0].from.next.steps).toBeGreaterThan(2000);
  expect(frames).toEqual(plain.frames);
  const [[whole], [inLegs]] = [plain.jobs('reference'), jobs('reference')];
  expect(await runner.run(inLegs)).toEqual(await runner.run(whole));
});

test('a band that could be slow is sampled in arcs, which give the same cells', async () => {
  const { jobs } = await render(zoom(10, {}, { iterations: 2e7 }));
  const picked = jobs('band').find(({ shape, arc }) => arc.count < shape.sectors);
  const parts = jobs('band').filter(({ picture }) => picture === picked.picture);
  const cellsOf = async (job) => [...(await runner.run({ ...job, into: undefined })).cells];
  expect((await Promise.all(parts.map(cellsOf))).flat()).toEqual(
    await cellsOf({ ...picked, arc: { first: 0, count: picked.shape.sectors } }),
  );
  const starts = parts.map(({ into }) => into.byteOffset);
  expect(starts.slice(1)).toEqual(
    parts.slice(0, -1).map(({ into }, n) => starts[n] + into.byteLength),
  );
});

test('the saved tiles of a symmetric picture serve both of its halves', async () => {
  slowClock();
  const [still, folder] = [{ size: '40x642', color: { shade: 1 } }, scratchFolder()];
  await expect(render(still, folder, { limit: 7 })).rejects.toThrow('stopped');
  const { frames, found, jobs } = await render(still, folder, { threads: 2 });
  expect(found).toBeGreaterThan(0);
  expect(jobs('tile').reduce((sum, { tile }) => sum + tile.rows, 0)).toBeCloseTo(322 * (1 - found));
  expect(frames).toEqual((await render(still)).frames);
});

test('tiles serve a render that is cut otherwise', async () => {
  slowClock();
  const [still, folder] = [{ size: '40x640', view: { rotate: 10 } }, scratchFolder()];
  await expect(render(still, folder, { limit: 7 })).rejects.toThrow('stopped');
  const { frames, found, jobs } = await render(still, folder, { threads: 2 });
  expect(found).toBeGreaterThan(0);
  expect(jobs('tile').reduce((sum, { tile }) => sum + tile.rows, 0)).toBeCloseTo(640 * (1 - found));
  expect(frames).toEqual((await render(still)).frames);
});

const flame = (samples, color = {}, strategy = 'uniform') => ({
  size: '40x30',
  mode: 'flame',
  iterations: 20,
  sampling: { samples, strategy },
  color,
});

test('other tones, exposures and palettes of a density still follow no orbit', async () => {
  const still = (color) => ({ ...flame(1e5, color, 'importance'), mode: 'buddhabrot' });
  const { jobs } = await edit(still({}), still({ tone: 'log', exposure: 1, palette: 'gray' }));
  expect([jobs('survey'), jobs('plot')]).toEqual([[], []]);
});

test.each([
  ['uniform', 1e5, 3e5],
  ['importance', 4e6, 4.2e6],
])('more %s samples are added to those saved', async (strategy, few, many) => {
  const { jobs } = await edit(flame(few, {}, strategy), flame(many, {}, strategy));
  expect(jobs('plot').map(({ range }) => range)).toEqual([{ from: few, to: many }]);
});

test.each([
  ['fewer samples', flame(5e4)],
  ['another domain', flame(1e5, { domain: 'c^2' })],
])('a flame with %s starts again', async (_, after) => {
  expect((await edit(flame(1e5), after)).found).toBe(0);
});

const fog = (noise, more = {}) => ({
  size: '32x32',
  mode: 'buddhabrot',
  iterations: 30,
  view: { center: '-0.3+0.4i', zoom: 8 },
  sampling: { samples: 8000, noise },
  ...more,
});
const samplesIn = (jobs) => jobs('plot').reduce((sum, { range }) => sum + range.to - range.from, 0);

test('a lower noise adds to the saved samples, and a higher one starts again', async () => {
  const { jobs, plain } = await edit(fog('8%'), fog('5%'));
  expect(samplesIn(jobs)).toBe(samplesIn(plain.jobs) - samplesIn((await render(fog('8%'))).jobs));
  expect((await edit(fog('5%'), fog('8%'))).found).toBe(0);
});

test.each([
  ['a still', fog('5%'), [4, 6]],
  ['a zoom', fog('10%', { fps: 20, keyframes: [{ at: 1, view: { zoom: 20 } }] }), [55]],
])('%s that follows its noise resumes to the same bytes', async (_, scene, limits) => {
  const plain = await render(scene);
  slowClock();
  for (const limit of limits) {
    const folder = scratchFolder();
    await expect(render(scene, folder, { limit })).rejects.toThrow('stopped');
    const { frames, jobs } = await render(scene, folder, { threads: 3 });
    expect(frames).toEqual(plain.frames);
    expect(samplesIn(jobs)).toBeLessThan(samplesIn(plain.jobs));
  }
});
