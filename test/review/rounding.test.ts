// The fixture is a project whose frames release 7f84dce approved. It is never approved again.
import { cpSync, readdirSync, readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { describe, expect, test, vi } from 'vitest';
import { parse } from 'yaml';
import { approveScenes } from '../../src/index.js';
import { roundedSum } from '../../src/numeric/exact.js';
import { RENDERER_REVISION } from '../../src/render/revision.js';
import { decodePng, encodePng } from '../../src/review/image.js';
import { lookEdited } from '../../src/review/rounding.js';
import '../../src/review/vitest.js';
import { workspace } from '../cli/command.js';
import { diff, enterApproved, enterProject, statuses, write } from './project.js';

// The first test runs the command, and so real threads.
vi.mock('../../src/pipeline/threads/pool.js', () => import('../in-thread-pool.js'));

const FIXTURE = fileURLToPath(new URL('../fixtures/revision-1', import.meta.url));
const NAMES = readdirSync(`${FIXTURE}/renders/approved`);
const DENSITY = ['buddhabrot', 'nebulabrot'];
const ESCAPE = NAMES.filter((name) => !DENSITY.includes(name));
const FORGIVEN = { status: 'same', changed: 0, detail: "within an older renderer's rounding" };
const REFUSED = { status: 'changed', detail: "more than an older renderer's rounding" };

const sceneFile = (name: string) => `scenes/${name}.yaml`;
const indexFile = (name: string) => `renders/approved/${name}/frames.json`;
const read = (path: string) => parse(readFileSync(path, 'utf8'));

/** Enters a copy of the fixture, with these scenes edited, and gives their paths. */
function enterEdited(names: string[], edit: (scene) => unknown): string[] {
  enterProject();
  cpSync(FIXTURE, '.', { recursive: true });
  return names.map(sceneFile).map((path) => {
    const scene = { color: {}, ...read(path) };
    edit(scene);
    write(path, scene);
    return path;
  });
}

function restamp(name: string, fields: object): void {
  const index = read(indexFile(name));
  write(indexFile(name), { ...index, frames: index.frames.map((old) => ({ ...old, ...fields })) });
}

const zoomBy = (factor: number) => (scene) => {
  for (const { view } of [scene, ...(scene.keyframes ?? [])]) if (view) view.zoom *= factor;
};
/** Moves samples about as far as single precision does, and gives a density frame other orbits. */
function reroll(scene): void {
  if (scene.mode) scene.sampling = { seed: 100 };
  else zoomBy(1 + 3e-7)(scene);
}

test("the first release's approvals pass the command with no options", async () => {
  const { run, folder } = workspace({});
  cpSync(FIXTURE, folder, { recursive: true });
  const { code, stdout } = await run('diff');
  expect(stdout.split('\n').filter((line) => !line.startsWith('same'))).toEqual(['']);
  expect(stdout.match(/^same/gm)).toHaveLength(15);
  expect(code).toBe(0);
});

test('so does one that a poorer sampler mottled', async () => {
  enterProject();
  cpSync(`${FIXTURE}-grainy`, '.', { recursive: true });
  expect((await diff()).frames).toMatchObject([FORGIVEN]);
});

test('they pass with other rounding and other orbits, and say so', async () => {
  const { frames } = await diff(enterEdited(NAMES, reroll));
  expect(frames.filter(({ status }) => status !== 'same')).toEqual([]);
  const noisy = ['seahorses', 'one-sample', 'ship', 'julia', ...DENSITY];
  expect(frames.filter(({ scene }) => noisy.includes(scene))).toMatchObject(
    noisy.map(() => FORGIVEN),
  );
});

describe('by their pixels alone, they fail', () => {
  const pan = (pixels: number) => (scene) => {
    const height = Number(scene.review?.size?.split('x')[1] ?? 90);
    const { center, zoom } = scene.view;
    center.re = roundedSum(center.re, String((pixels * 4) / zoom / height), 30);
  };

  test.each([
    ['a palette shifted by 0.01', ESCAPE, ({ color }) => (color.offset = 0.01)],
    ['a cycle 3% faster', ESCAPE, ({ color }) => (color.cycle = 1.03 * (color.cycle ?? 1))],
    ['a view moved by half a pixel', ESCAPE, pan(0.5)],
    ['a zoom 1% deeper', ESCAPE, zoomBy(1.01)],
    ['a turn of half a degree', ESCAPE, ({ view }) => (view.rotate = 0.5)],
    ['an exposure a tenth of a stop longer', DENSITY, ({ color }) => (color.exposure = 0.1)],
    ['a density moved by a pixel', DENSITY, pan(1)],
  ])('%s', async (_, names, change) => {
    const paths = enterEdited(names, (scene) => [reroll(scene), change(scene)]);
    for (const name of names) restamp(name, { values: {} });
    const { frames } = await diff(paths);
    expect(frames.filter(({ detail }) => detail !== REFUSED.detail)).toEqual([]);
  });

  const inTile = (x: number, y: number) => x >= 61 && x < 77 && y >= 35 && y < 51;
  test.each([
    ['a missing tile', (level, x, y) => (inTile(x, y) ? 0 : level)],
    ['levels 3% higher', (level) => 1.03 * level],
    // In a smooth corner, and of mean zero.
    ['a patch of noise', (level, x, y) => level + (x < 8 && y < 8 ? (-1) ** (x + y) * 20 : 0)],
  ])('%s', async (_, change) => {
    const paths = enterEdited(['julia'], reroll);
    await repaint('julia', change);
    expect((await diff(paths)).frames).toMatchObject([REFUSED]);
  });
});

async function repaint(name: string, change: (level: number, x: number, y: number) => number) {
  const path = `renders/approved/${name}/0s.png`;
  const image = (await decodePng(readFileSync(path)))!;
  const rgb = Uint8ClampedArray.from(image.rgb, (level, index) => {
    const at = Math.floor(index / 3);
    return change(level, at % image.width, Math.floor(at / image.width));
  });
  write(path, await encodePng({ ...image, rgb: Uint8Array.from(rgb) }));
}

test('a level more or less passes, even if it is everywhere the same way', async () => {
  const paths = enterEdited(['whole'], reroll);
  await repaint('whole', (level) => level + 1);
  expect((await diff(paths)).frames).toMatchObject([FORGIVEN]);
});

test('motion blur over a view that is all noise passes, though it smears the noise', async () => {
  const scene = {
    map: 'burning-ship',
    julia: '0.5-1.1i',
    iterations: 500,
    antialias: 1,
    'motion-blur': 1,
    view: { center: '0.7553-1.0064i', zoom: 20 },
    color: { palette: 'ember', shade: 1 },
    keyframes: [{ at: 1, view: { zoom: 600 } }],
    review: { size: '320x180', times: [0.05] },
  };
  await enterApproved({ 'scenes/a.yaml': scene });
  restamp('a', { revision: undefined, values: {} });
  zoomBy(1 + 1e-5)(scene);
  write('scenes/a.yaml', scene);
  expect((await diff()).frames).toMatchObject([FORGIVEN]);
});

test('an edit of the colors is never taken for rounding, however small', async () => {
  const paths = enterEdited(['whole'], ({ color }) => (color.offset = 0.0005));
  expect(await statuses(paths)).toEqual(['changed']);
  restamp('whole', { values: {} });
  expect(await statuses(paths)).toEqual(['same']);
});

test.each([
  ['view.center', '-0.75+0.1i', '-0.75+0.1001i', true],
  ['view.zoom', '3', '2.99999999999999', false],
  ['color.palette', 'ember', 'gilt', true],
  ['color.dither', undefined, 'true', false],
  ['size', '1280x720', '1920x1080', false],
])('%s from %s to %s is an edit of the look: %s', (key, approved, current, edited) => {
  expect(lookEdited([{ key, approved, current }])).toBe(edited);
});

test("a tolerance that is given decides alone, and a scene's own does not", async () => {
  const paths = enterEdited(['ship'], (scene) => {
    reroll(scene);
    scene.review = { tolerance: 'exact' };
  });
  await expect(paths).toMatchApprovedFrames({ threads: 1 });
  await expect(paths).not.toMatchApprovedFrames({ threads: 1, tolerance: 'auto' });
  expect((await diff(paths, { tolerance: 'exact' })).same).toBe(false);
});

test('approving again records the revision, and makes that scene alone strict', async () => {
  enterEdited([], reroll);
  await diff(['ship', 'julia'].map(sceneFile));
  await approveScenes([sceneFile('ship')]);
  expect(read(indexFile('ship'))).toMatchObject({
    version: 1,
    frames: [{ revision: RENDERER_REVISION }],
  });
  expect(read(indexFile('julia'))).toEqual(read(`${FIXTURE}/${indexFile('julia')}`));

  const paths = [sceneFile('ship')];
  await repaint('ship', (level, x, y) => level + Number(x + y === 0));
  expect(await statuses(paths)).toEqual(['changed']);
  restamp('ship', { revision: RENDERER_REVISION + 1 });
  expect((await diff(paths)).frames[0].detail).toBe("within a newer renderer's rounding");
  restamp('ship', { revision: 'two' });
  expect((await diff(paths)).frames[0].detail).toMatch(/corrupt/);
});
