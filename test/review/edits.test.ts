import {
  cpSync,
  existsSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  symlinkSync,
} from 'node:fs';
import { fileURLToPath } from 'node:url';
import { describe, expect, test, vi } from 'vitest';
import { approveScenes } from '../../src/index.js';
import { decodePng, encodePng, hashOf } from '../../src/review/bitmap.js';
import { pixelsOf } from '../in-thread.js';
import {
  CLIP,
  diff,
  enterApproved,
  enterProject,
  filesIn,
  statuses,
  STILL,
  write,
} from './project.js';

vi.mock('../../src/pipeline/threads/pool.js', () => import('../in-thread-pool.js'));

const A = 'renders/approved/a';
const FLASH = {
  ...CLIP,
  review: { times: [0, 1, 2] },
  drive: { 'color.offset': '0.3 * clamp(1 - 100*abs(t - 0.4), 0, 1)' },
};
const failed = ({ frames }) => frames.filter(({ status }) => status !== 'same');

test('a change between the reviewed frames is shown before and after, and placed in time', async () => {
  await enterApproved({ 'scenes/a.yaml': CLIP });
  write('scenes/a.yaml', FLASH);
  const summary = await diff([], { markdown: 'out/review.md' });
  expect(summary.same).toBe(false);
  expect(summary.edits).toEqual([
    {
      scene: 'a',
      path: 'scenes/a.yaml',
      settings: [],
      ranges: [{ from: 0.4, to: 0.4, keys: ['color.offset'] }],
    },
  ]);
  expect(failed(summary)).toMatchObject([
    { seconds: 0.4, values: [{ key: 'color.offset', approved: '0', current: '0.3' }] },
  ]);
  for (const [side, scene] of [
    ['approved', CLIP],
    ['current', FLASH],
  ] as const) {
    const shown = await decodePng(readFileSync(`out/review-1-${side}.png`));
    expect([...shown.rgb]).toEqual([...(await pixelsOf(scene, 0.4))]);
  }
  await approveScenes();
  expect(await statuses()).toEqual(['same', 'same', 'same']);
});

test.each([
  ['size', { size: '480x320' }, '960x640', { size: '960x640' }],
  ['fps', {}, '60', { fps: 60 }],
  ['output.crf', {}, '30', { output: { crf: 30 } }],
  [
    'alpha',
    { duration: 2 },
    'true',
    {
      duration: 2,
      keyframes: [...CLIP.keyframes, { at: 3, ease: 'hold', color: { inside: 'transparent' } }],
    },
  ],
  ['output.scene', {}, 'false', { output: { scene: false } }],
  ['duration', { review: { times: [0] } }, '3s', { review: { times: [0] }, duration: 3 }],
])('a change of %s fails, though no small frame shows it', async (key, before, current, after) => {
  await enterApproved({ 'scenes/a.yaml': { ...CLIP, ...before } });
  write('scenes/a.yaml', { ...CLIP, ...after });
  const summary = await diff([], { tolerance: '100%' });
  expect(summary).toMatchObject({
    same: false,
    edits: [{ settings: [{ key, current }], ranges: [] }],
  });
  expect(failed(summary)).toMatchObject([{ seconds: 0, changed: 0 }]);
});

test('a change too small for any pixel fails, unless a tolerance in numbers passes its frames', async () => {
  await enterApproved({ 'scenes/a.yaml': CLIP });
  write('scenes/a.yaml', { ...CLIP, color: { offset: 1e-12 } });
  expect(await statuses()).toEqual(['changed', 'changed', 'changed']);
  expect(await diff([], { tolerance: '1%' })).toMatchObject({ same: true, edits: [] });
  write('scenes/a.yaml', FLASH);
  expect((await diff([], { tolerance: '1%' })).same).toBe(false);
});

test('fewer samples fail, though the small frames have as few as ever', async () => {
  const scene = (samples) => ({
    mode: 'buddhabrot',
    iterations: 20,
    sampling: { samples },
    review: { size: '16x16', samples: '1k' },
  });
  await enterApproved({ 'scenes/a.yaml': scene('9M') });
  write('scenes/a.yaml', scene('3M'));
  expect((await diff()).frames).toMatchObject([{ status: 'changed', changed: 0 }]);
});

test('grain passes another seed, and no other edit', async () => {
  const scene = {
    size: '64x64',
    mode: 'buddhabrot',
    iterations: 50,
    review: { samples: '300k', tolerance: 'grain' },
  };
  await enterApproved({ 'scenes/a.yaml': scene });
  write('scenes/a.yaml', { ...scene, sampling: { seed: 7 } });
  expect((await diff()).same).toBe(true);
  write('scenes/a.yaml', { ...scene, color: { exposure: 0.01 } });
  expect((await diff()).same).toBe(false);
});

describe('a file that the scene reads', () => {
  test('is recorded, so that a change to it shows at any time', async () => {
    const keyframes = [
      { at: 0.3, color: { palette: 'p.map' }, ease: 'hold' },
      { at: 0.5, color: { palette: 'ember' }, ease: 'hold' },
    ];
    const scene = { ...STILL, duration: 2, keyframes, review: { times: [0, 2] } };
    await enterApproved({ 'scenes/a.yaml': scene, 'scenes/p.map': '0 0 0\n255 0 0\n' });
    write('scenes/p.map', '0 0 0\r\n255 0 0\r\n');
    expect((await diff()).same).toBe(true);
    write('scenes/p.map', '0 0 0\n0 255 0\n');
    expect((await diff()).edits[0].ranges).toEqual([
      { from: 0.3, to: 14 / 30, keys: ['color.palette'] },
    ]);

    renameSync('scenes/p.map', 'scenes/q.map');
    write('scenes/q.map', '0 0 0\n255 0 0\n');
    write('scenes/a.yaml', JSON.stringify(scene).replace('p.map', 'q.map'));
    expect((await diff()).same).toBe(true);
  });

  /** Three seconds of silence, with a short noise at a time. */
  function click(seconds: number): Buffer {
    const rate = 8000;
    const samples = Int16Array.from({ length: 3 * rate }, (_, n) =>
      n >= seconds * rate && n < (seconds + 0.02) * rate ? 20_000 * Math.sin(n * n) : 0,
    );
    const header = Buffer.from(
      'RIFF....WAVEfmt \x10\0\0\0\x01\0\x01\0\x40\x1f\0\0\x80\x3e\0\0\x02\0\x10\0data....',
      'latin1',
    );
    header.writeUInt32LE(36 + samples.byteLength, 4);
    header.writeUInt32LE(samples.byteLength, 40);
    return Buffer.concat([header, Buffer.from(samples.buffer)]);
  }

  test('may be a sound, whose signals are recorded in its place', async () => {
    const scene = {
      ...STILL,
      audio: 's.wav',
      duration: 'audio',
      drive: { 'color.offset': 'beat/4' },
      review: { times: [0] },
    };
    await enterApproved({ 'scenes/a.yaml': scene, 'scenes/s.wav': click(2) });
    expect(readdirSync(A)).toEqual(['0s.png', 'frames.json', 'sound.json']);
    expect((await diff()).same).toBe(true);
    write('scenes/s.wav', click(2.5));
    const [{ settings, ranges }] = (await diff()).edits;
    expect(settings).toMatchObject([{ key: 'audio' }]);
    expect(ranges).toEqual([{ from: 2, to: 89 / 30, keys: ['color.offset'] }]);
  });
});

test('a frame that differs in an unchanged scene is put down to the release, unless its file was replaced', async () => {
  await enterApproved({ 'scenes/a.yaml': STILL });
  const image = await decodePng(readFileSync(`${A}/0s.png`));
  image.rgb[0] ^= 1;
  write(`${A}/0s.png`, await encodePng(image));
  const detail = async () => failed(await diff())[0].detail;
  expect(await detail()).toMatch(/PNG was replaced/);
  write(
    `${A}/frames.json`,
    readFileSync(`${A}/frames.json`, 'utf8').replace(/(?<="pixels": ")\w+/, hashOf(image)),
  );
  expect(await detail()).toMatch(/this release draws/);
  await approveScenes();
  expect(await statuses()).toEqual(['same']);
});

test('a new keyframe is shown before and after if it changes a frame, and passes if it changes none', async () => {
  const scene = (offset) => ({
    ...STILL,
    duration: 2,
    keyframes: [
      { at: '12f', ease: 'hold', color: { offset } },
      { at: '13f', ease: 'hold', color: { offset: 0 } },
    ],
  });
  await enterApproved({ 'scenes/a.yaml': { ...STILL, duration: 2 } });
  write('scenes/a.yaml', scene(0));
  expect(await statuses()).toEqual(['same', 'same', 'same']);
  write('scenes/a.yaml', scene(0.5));
  const changed = (await diff()).frames.filter(({ status }) => status === 'changed');
  expect(changed).toMatchObject([{ seconds: 0.4, values: [{ key: 'color.offset' }] }]);
});

test('a frame that an edit changes from afar is not put down to the release', async () => {
  // Exposure glides toward the frames that come later.
  const scene = (zoom) => ({
    ...STILL,
    mode: 'buddhabrot',
    iterations: 50,
    sampling: { samples: '20k' },
    keyframes: [
      { at: 0.1, view: { zoom: 1 } },
      { at: 1, view: { center: '-0.75+0.1i', zoom } },
    ],
    review: { times: [0] },
  });
  await enterApproved({ 'scenes/a.yaml': scene(1.2) });
  write('scenes/a.yaml', scene(2));
  expect((await diff()).frames[0]).toMatchObject({
    status: 'changed',
    detail: expect.stringMatching(/an edit elsewhere/),
  });
});

test.each([
  ['a copy that is missing', () => rmSync(`${A}/palette-1.map`), /palette-1\.map is missing/],
  ['a copy that is cut short', () => write(`${A}/palette-1.map`, '0 0'), /damaged/],
  [
    'a scene that no longer reads',
    () =>
      write(`${A}/frames.json`, readFileSync(`${A}/frames.json`, 'utf8').replace('48x32', '48x')),
    /damaged/,
  ],
  [
    'a file outside the album',
    () =>
      write(
        `${A}/frames.json`,
        readFileSync(`${A}/frames.json`, 'utf8').replace('palette-1', '../x'),
      ),
    /corrupt/,
  ],
])('%s is reported as damage, and left until it is approved', async (_, harm, detail) => {
  await enterApproved({
    'scenes/a.yaml': { ...STILL, color: { palette: 'p.map' } },
    'scenes/p.map': '0 0 0\n255 0 0\n',
  });
  harm();
  const before = filesIn(A);
  expect(await diff()).toMatchObject({
    same: false,
    frames: [{ detail: expect.stringMatching(detail) }],
  });
  expect(filesIn(A)).toEqual(before);
  await approveScenes();
  expect(await statuses()).toEqual(['same']);
});

describe('scenes in folders', () => {
  const OTHER = { ...STILL, power: 3 };

  test('are found to any depth, when they come and when they go', async () => {
    await enterApproved({ 'scenes/a.yaml': STILL, 'scenes/.draft/b.yaml': 'not: a scene' });
    write('scenes/part/one/b.yml', STILL);
    symlinkSync('..', 'scenes/part/up', 'junction');
    expect(failed(await diff())).toMatchObject([{ path: 'scenes/part/one/b.yml', status: 'new' }]);
    await approveScenes();
    rmSync('scenes/part/one', { recursive: true });
    expect(failed(await diff())).toMatchObject([
      { path: 'scenes/part/one/b.yml', status: 'removed' },
    ]);
    await approveScenes();
    expect(readdirSync('renders/approved')).toEqual(['a']);
  });

  test.each([
    ['a/fig1.yaml', 'b/fig1.yaml'],
    ['scenes/fig1.yaml', 'fig1.yaml'],
    ['scenes/fig1.yaml', 'scenes/fig1.yml'],
    ['a/fig1.yaml', 'a.fig1.yaml'],
  ])('%s and %s each have their own approval', async (one, other) => {
    enterProject({ [one]: STILL, [other]: OTHER });
    for (const path of [one, other]) {
      expect(await statuses([path])).toEqual(['new']);
      await approveScenes([path]);
    }
    expect(await statuses([other, one])).toEqual(['same', 'same']);
    write(one, OTHER);
    expect(await statuses([one, other])).toEqual(['changed', 'same']);
  });

  test('keep their approvals when they move', async () => {
    await enterApproved({ 'scenes/a.yaml': STILL });
    write('scenes/old/a.yaml', STILL);
    rmSync('scenes/a.yaml');
    expect(await statuses()).toEqual(['same']);
  });
});

// These fixtures are never approved again.
describe.each(['7f84dce', 'e4334fd', 'format-2'])('approvals made with %s', (release) => {
  test('open with every frame compared, and are upgraded by approving', async () => {
    enterProject();
    cpSync(fileURLToPath(new URL(`../fixtures/approved-${release}`, import.meta.url)), '.', {
      recursive: true,
    });
    const stored = readdirSync('renders/approved', { recursive: true }).filter((name) =>
      /s\.png$/.test(name),
    );
    const folders = readdirSync('renders/approved');
    const summary = await diff();
    expect(summary.frames).toHaveLength(stored.length);
    expect(summary.edits).toEqual([]);
    for (const { status, changed, detail } of failed(summary))
      expect({ status, isDrawn: changed < 1, detail }).toEqual({
        status: 'changed',
        isDrawn: true,
        detail: expect.stringMatching(/this release/),
      });

    await approveScenes();
    expect(readdirSync('renders/approved')).toEqual(folders);
    for (const folder of folders)
      expect(
        JSON.parse(readFileSync(`renders/approved/${folder}/frames.json`, 'utf8')).version,
      ).toBe(2);
  });
});

test('an approval of format 1 still tells an edit of the values that it has', async () => {
  await enterApproved({ 'scenes/a.yaml': { ...STILL, size: '480x320' } });
  const { scene, frames } = JSON.parse(readFileSync(`${A}/frames.json`, 'utf8'));
  write(`${A}/frames.json`, {
    version: 1,
    scene,
    frames: frames.map((frame) => ({ ...frame, pixels: undefined })),
  });
  const notes = [];
  expect((await diff([], { onNote: (note) => notes.push(note) })).same).toBe(true);
  expect(notes).toEqual([expect.stringMatching(/Approve them again/)]);
  write('scenes/a.yaml', { ...STILL, size: '960x640' });
  expect(await statuses()).toEqual(['changed']);
});

describe('the summary in Markdown', () => {
  const summarize = async () => {
    await diff([], { markdown: 'pr/my review.md' });
    return readFileSync('pr/my review.md', 'utf8');
  };

  test('links its own pictures, removes its earlier ones, and keeps names as text', async () => {
    const name = process.platform === 'win32' ? '@you `x` [a](b)' : '@you `x` | <img>';
    await enterApproved({ [`scenes/${name}.yaml`]: CLIP, 'pr/my review-notes.png': 'mine' });
    write(`scenes/${name}.yaml`, FLASH);
    const text = await summarize();
    expect(text).toContain(`### \`\` scenes/${name}.yaml \`\`\n`);
    expect(text).toContain('color.offset changed at 0.4s');
    const links = [...text.matchAll(/!\[\w+\]\((.*?)\)/g)].map(([, link]) =>
      decodeURIComponent(link),
    );
    expect(links.map((link) => existsSync(`pr/${link}`))).toEqual([true, true, true]);

    await approveScenes();
    expect(await summarize()).toContain('No change in 1 scene.');
    expect(readdirSync('pr')).toEqual(['my review-notes.png', 'my review.md']);
  });

  test('cannot take the place of a scene that follows the option', async () => {
    enterProject({ 'scenes/a.yaml': STILL });
    await expect(diff([], { markdown: 'scenes/a.yaml' })).rejects.toThrow(/ends in \.md/);
    expect(JSON.parse(readFileSync('scenes/a.yaml', 'utf8'))).toEqual(STILL);
  });
});
