import {
  existsSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  readlinkSync,
  symlinkSync,
} from 'node:fs';
import { rename } from 'node:fs/promises';
import { expect, test, vi } from 'vitest';
import { approveScenes } from '../../src/index.js';
import { readAlbum } from '../../src/review/album.js';
import '../../src/review/vitest.js';
import { workspace } from '../cli/command.js';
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

vi.mock('node:fs/promises', async (original) => {
  const real = await original<typeof import('node:fs/promises')>();
  return { ...real, rename: vi.fn(real.rename) };
});

// The first test runs the command, and so real threads.
vi.mock('../../src/pipeline/threads/pool.js', () => import('../in-thread-pool.js'));

const A = 'renders/approved/a';
const SHIFTED = { ...STILL, color: { offset: 0.1 } };

test('the commands list frames, approve them, and exit with 1 until all are the same', async () => {
  const { run, folder } = workspace({ 'a.yaml': JSON.stringify(CLIP) });
  expect(await run('approve')).toMatchObject({
    code: 2,
    stderr: expect.stringMatching(/render diff/),
  });
  expect(await run('diff a.yaml')).toMatchObject({
    code: 1,
    stdout: 'new  a  0s  100%\nnew  a  1s  100%\nnew  a  2s  100%\n',
  });
  expect(existsSync(`${folder}/renders/approved`)).toBe(false);
  expect((await run('approve')).code).toBe(0);
  const { code, stdout } = await run('diff a.yaml --json');
  expect(code).toBe(0);
  expect(JSON.parse(stdout)).toMatchObject({
    same: true,
    frames: [0, 1, 2].map((seconds) => ({ scene: 'a', seconds, status: 'same', changed: 0 })),
  });
});

test('an edit shows as changed, new and removed frames, and leaves the approved ones', async () => {
  await enterApproved({ 'scenes/a.yaml': CLIP, 'scenes/gone.yaml': STILL });
  const before = filesIn(A);
  rmSync('scenes/gone.yaml');
  write('scenes/a.yaml', { ...STILL, keyframes: [{ at: 4, view: { zoom: 4 } }] });
  const { frames } = await diff();
  expect(frames.map(({ status }) => status)).toEqual([
    'same',
    'removed',
    'changed',
    'changed',
    'new',
    'removed',
  ]);
  expect(frames[3].values).toEqual([{ key: 'view.zoom', approved: '3', current: '2' }]);
  expect(filesIn(A)).toEqual(before);

  write(`${A}/notes.txt`, 'mine');
  await approveScenes();
  expect(readdirSync('renders/approved')).toEqual(['a']);
  expect(readdirSync(A)).toEqual(['0s.png', '2s.png', '4s.png', 'frames.json', 'notes.txt']);
});

test('a missing or corrupt approved frame fails, as does a changed size', async () => {
  await enterApproved({ 'scenes/a.yaml': CLIP });
  rmSync(`${A}/0s.png`);
  write(`${A}/1s.png`, readFileSync(`${A}/1s.png`).subarray(0, 300));
  write('scenes/a.yaml', { ...CLIP, size: '32x48' });
  expect((await diff()).frames).toMatchObject([
    { status: 'new', detail: 'the approved PNG is missing' },
    { status: 'changed', detail: 'the approved PNG is corrupt' },
    { status: 'changed', detail: 'the size was 48x32, and is 32x48' },
  ]);
  write(`${A}/frames.json`, '<<<<<<< HEAD');
  expect(await statuses()).toEqual(['new', 'new', 'new']);
  await approveScenes();
  expect(await statuses()).toEqual(['same', 'same', 'same']);
});

test.each([
  ['the scene', 'scenes/b.yaml', SHIFTED, /b\.yaml.*has changed since/],
  ['its palette file', 'scenes/p.map', '0 0 0\n0 255 0\n', /b\.yaml.*has changed since/],
  ['a shown frame', 'renders/review/frames/scenes%2Fb.yaml/0s.png', 'other', /no longer there/],
])('nothing is approved if %s has changed since the diff', async (_, path, content, message) => {
  enterProject({
    'scenes/a.yaml': STILL,
    'scenes/b.yaml': { ...STILL, color: { palette: 'p.map' } },
    'scenes/p.map': '0 0 0\n255 0 0\n',
  });
  await diff();
  write(path, content);
  await expect(approveScenes()).rejects.toThrow(message);
  expect(existsSync('renders/approved')).toBe(false);
});

test('an approval cut off between its two moves leaves the old frames standing', async () => {
  await enterApproved({ 'scenes/a.yaml': STILL });
  const before = await readAlbum(A);
  write('scenes/a.yaml', SHIFTED);
  await diff();
  vi.mocked(rename)
    .mockImplementationOnce(async (from, to) => renameSync(from, to))
    .mockRejectedValueOnce(new Error('cut off'));
  await expect(approveScenes()).rejects.toThrow('cut off');
  expect(await readAlbum(A)).toEqual(before);
  await approveScenes();
  expect(readdirSync('renders/approved')).toEqual(['a']);
  expect(await statuses()).toEqual(['same']);
});

test('a later format is neither judged nor overwritten', async () => {
  await enterApproved({ 'scenes/a.yaml': STILL });
  write(`${A}/frames.json`, { version: 3 });
  await expect(diff()).rejects.toThrow(/format 3.*Upgrade/);
  await expect(approveScenes()).rejects.toThrow(/format 3.*Upgrade/);
});

test('the matcher fails with the path of a report, whose frames can be approved', async () => {
  await enterApproved({ 'scenes/a.yaml': STILL });
  write('scenes/a.yaml', SHIFTED);
  const match = () => expect('scenes/a.yaml').toMatchApprovedFrames({ threads: 1 });
  const message = await match().then(String, (error: Error) => error.message);
  expect(message).toMatch(/changed {2}a {2}0s[^]*render approve scenes\/a\.yaml/);
  expect(existsSync(/Report: (.*)/.exec(message)![1])).toBe(true);
  await approveScenes(['scenes/a.yaml']);
  await match();
});

test("approving keeps a user's files and links, even those named like frames", async () => {
  await enterApproved({ 'scenes/a.yaml': CLIP });
  write(`${A}/7s.png`, 'mine');
  symlinkSync('nowhere', `${A}/link`);
  write('scenes/a.yaml', STILL);
  await diff();
  await approveScenes();
  expect(readdirSync(A)).toEqual(['0s.png', '7s.png', 'frames.json', 'link']);
  expect(readlinkSync(`${A}/link`)).toBe('nowhere');
});

test.each([
  ['renders/review/frames/scenes%2Fa.yaml/0s.png', diff],
  [`${A}/0s.png`, () => diff().then(() => approveScenes())],
])("%s is not replaced while it is a scene's palette", async (path, review) => {
  await enterApproved({ 'scenes/a.yaml': STILL });
  const before = readFileSync(path);
  write('scenes/a.yaml', SHIFTED);
  write('scenes/b.yaml', { ...STILL, color: { palette: `../${path}` } });
  await expect(review()).rejects.toThrow(/0s\.png: it is the palette file/);
  expect(readFileSync(path)).toEqual(before);
});
