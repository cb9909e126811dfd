import { readFileSync } from 'node:fs';
import { expect } from 'vitest';
import { approveScenes } from '../../src/index.js';
import { gpuTest } from '../gpu/adapter.js';
import { diff, enterApproved, write } from './project.js';

gpuTest("a GPU is held to the CPU's frames within a tolerance", async () => {
  // With so many iterations the CPU uses doubles, and so rounds otherwise than a GPU.
  await enterApproved({ 'scenes/a.yaml': { size: '96x64', iterations: 21_000 } });
  expect(await diff([], { backend: 'gpu' })).toMatchObject({
    same: true,
    backend: expect.stringContaining('gpu'),
    frames: [{ detail: 'within the tolerance' }],
  });
});

/** Deep enough that the CPU uses doubles, and the GPU perturbs. */
const EDGES = {
  size: '96x54',
  view: { center: '-0.7463+0.1102i', zoom: 20_000 },
  iterations: 2500,
};

gpuTest(
  'a view that is mostly edge passes on a GPU, but not under a strict tolerance',
  async () => {
    await enterApproved({ 'scenes/a.yaml': EDGES });
    expect(await diff([], { backend: 'gpu' })).toMatchObject({
      same: true,
      frames: [{ detail: 'within the tolerance' }],
    });
    expect((await diff([], { backend: 'gpu', tolerance: 'exact' })).same).toBe(false);
  },
);

const WHOLE = { size: '96x54', iterations: 50, view: { center: -0.5, zoom: 0.4 } };

gpuTest.each([
  ['palette', EDGES, { color: { offset: 0.02 } }],
  ['view', EDGES, { view: { ...EDGES.view, center: '-0.746298+0.1102i' } }],
  ['view with little edge', WHOLE, { view: { ...WHOLE.view, center: -0.47 } }],
])('a shifted %s fails on a GPU', async (_, scene, edit) => {
  await enterApproved({ 'scenes/a.yaml': scene });
  write('scenes/a.yaml', { ...scene, ...edit });
  expect((await diff([], { backend: 'gpu' })).same).toBe(false);

  // With the approved scene the same, as after a fault of the GPU, the pixels alone must tell.
  if (scene === WHOLE) return;
  const path = 'renders/approved/a/0s.png';
  const index = 'renders/approved/a/frames.json';
  const earlier = readFileSync(path);
  const [{ pixels }] = JSON.parse(readFileSync(index, 'utf8')).frames;
  await diff();
  await approveScenes();
  write(path, earlier);
  const album = JSON.parse(readFileSync(index, 'utf8'));
  write(index, { ...album, frames: [{ ...album.frames[0], pixels }] });
  expect((await diff([], { backend: 'gpu' })).frames).toMatchObject([
    { status: 'changed', values: [], detail: "more than a GPU's rounding" },
  ]);
});
