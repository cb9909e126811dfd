import { execFileSync } from 'node:child_process';
import { appendFileSync, cpSync, existsSync, mkdirSync, readdirSync } from 'node:fs';
import { readFileSync, rmSync, symlinkSync, truncateSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import sharp from 'sharp';
import { afterEach, expect, test, vi } from 'vitest';
import { workspace } from '../cli/command.js';

afterEach(() => void vi.unstubAllEnvs());

function project(scene: object, files = {}) {
  const { folder, start, run } = workspace({ 'a.yaml': JSON.stringify(scene), ...files });
  const cache = join(folder, 'renders', '.cache');
  const line = (output, flags) => `a.yaml -o ${output} --backend wasm --json ${flags}`.trim();
  let runs = 0;
  async function render(flags = '') {
    const { code, stdout, stderr } = await run(line(`${runs++}/%03d.png`, flags));
    expect(code, stderr).toBe(0);
    const { outputs, found } = JSON.parse(stdout);
    const pictures = outputs.map((path) => readFileSync(join(folder, path), 'base64'));
    return { pictures, found, stderr };
  }
  const entries = () =>
    (existsSync(cache) ? readdirSync(cache) : []).filter((name) => /^[^.]+\.\d+$/.test(name));
  const begin = () => start(line('stopped/%03d.png', '--threads 1'));
  return { folder, cache, entries, render, begin, start, run };
}

const view = { center: [-0.745, 0.113], zoom: 150 };
const ZOOM = { size: '160x90', view, keyframes: [{ at: 3, view: { zoom: 1e4 } }] };
const STILL = { size: '1000x750', view, antialias: 4 };
const DENSITY = { size: '64x48', mode: 'buddhabrot', sampling: { samples: 4e7 } };
/** An entry's name ends in its size, here that of 160 × 90 × 3 bytes and a header. */
const FRAME = /\.432\d\d$/;
/** A checkpoint has two numbers after its key, and kept samples have more. */
const PIECE = /^\w+-\d+-\d+\./;

test.skipIf(process.platform === 'win32').each([
  ['a reused zoom', 'SIGINT', ZOOM, FRAME, 10, /found \d+ of 90 frames/],
  ['an escape still', 'SIGKILL', STILL, PIECE, 1, /found \d+ of 750 rows/],
  ['a density still', 'SIGKILL', DENSITY, PIECE, 1, /found [\d.]+M of 40M samples/],
])('%s carries on after %s, to the same bytes', async (_, signal, scene, kind, count, news) => {
  const { entries, render, begin } = project(scene);
  const { child, result } = begin();
  const underWay = () =>
    expect(entries().filter((name) => kind.test(name)).length).toBeGreaterThanOrEqual(count);
  await vi.waitFor(underWay, { timeout: 60_000, interval: 10 });
  child.kill(signal);
  expect((await result).code).toBe(signal === 'SIGINT' ? 130 : null);

  const [resumed, unbroken] = await Promise.all([render('--threads 2'), render('--cache-size 0')]);
  expect(resumed.stderr).toMatch(news);
  expect(resumed.found).toBeLessThan(resumed.pictures.length);
  expect(resumed.pictures).toEqual(unbroken.pictures);
});

test.skipIf(process.platform === 'win32')(
  'snapshots come on time and on Ctrl-C, and go at the end',
  async () => {
    const scene = { ...DENSITY, sampling: { samples: 1e12 }, color: { glow: 0.3 } };
    const { folder, entries, start, run } = project(scene);
    const snapshot = join(folder, 'a.partial.png');
    const line = 'a.yaml -o a.jpg --threads 1 --snapshot';
    const patiently = { timeout: 60_000, interval: 10 };

    const timed = start(`${line} 100ms --cache-size 0`);
    await vi.waitFor(() => expect(existsSync(snapshot)).toBe(true), patiently);
    timed.child.kill('SIGKILL');
    await timed.result;
    rmSync(snapshot);

    const { child, result } = start(`${line} 10m`);
    await vi.waitFor(
      () => expect(entries().some((name) => PIECE.test(name))).toBe(true),
      patiently,
    );
    expect(existsSync(snapshot)).toBe(false);
    child.kill('SIGINT');
    expect(await result).toMatchObject({
      code: 130,
      stderr: expect.stringMatching(/so far is in a.partial.png/),
    });
    expect((await sharp(snapshot).stats()).channels[0].stdev).toBeGreaterThan(20);

    expect((await run(`${line} 10m --set sampling.samples=1000`)).code).toBe(0);
    expect(existsSync(snapshot)).toBe(false);
    expect(await run(`${line} 0`)).toMatchObject({
      code: 2,
      stderr: expect.stringMatching(/30s, 10m/),
    });
  },
);

const CLIP = { size: '36x16', fps: 6, julia: [0, 0.7], keyframes: [{ at: 1, julia: [0.3, 0.5] }] };

test('two renders share a folder, damage is redone, and --fresh and clean start again', async () => {
  const { cache, entries, render, run } = project(CLIP);
  const [{ pictures }, other] = await Promise.all([render(), render()]);
  expect([other.pictures, readdirSync(cache).length]).toEqual([pictures, 6]);

  const [cut, changed] = entries().map((name) => join(cache, name));
  truncateSync(cut, 500);
  writeFileSync(changed, readFileSync(changed).fill(7, 800, 810));
  const stderr = expect.stringMatching(/damaged/);
  expect(await render()).toEqual({ pictures, found: 4, stderr });
  expect(await render()).toMatchObject({ pictures, found: 6 });
  expect(await render('--fresh')).toMatchObject({ pictures, found: 0 });

  expect((await run('clean')).stderr).toMatch(/removed 10\.\d kB/);
  expect(existsSync(cache)).toBe(false);
});

test('an edited palette file or program uses nothing stale', async () => {
  const scene = { size: '32x18', color: { palette: 'own.map' } };
  const { folder, render } = project(scene, { 'own.map': '0 0 0\n255 0 0\n' });
  await render();
  writeFileSync(join(folder, 'own.map'), '0 0 0\n0 255 0\n');
  expect((await render()).found).toBe(0);

  for (const name of ['dist', 'package.json'])
    cpSync(name, join(folder, name), { recursive: true });
  symlinkSync(resolve('node_modules'), join(folder, 'node_modules'), 'junction');
  const args = 'dist/cli/main.js a.yaml --backend wasm --json -q'.split(' ');
  const foundByCopy = () =>
    JSON.parse(execFileSync(process.execPath, args, { cwd: folder, stdio: 'pipe' })).found;
  expect(foundByCopy()).toBe(1);
  appendFileSync(join(folder, 'dist', 'bundle', 'digest.txt'), 'of other sources');
  expect(foundByCopy()).toBe(0);
});

test('a limit that is too small is noted, and what fitted is found', async () => {
  const { render, run } = project(CLIP);
  vi.stubEnv('ORBITREEL_CACHE_SIZE', '6kB');
  const { pictures, stderr } = await render();
  expect(stderr).toMatch(/does not fit in 6 kB/);
  const again = await render();
  expect(again.pictures).toEqual(pictures);
  expect(again.stderr).toMatch(/found 3 of 6 frames/);
  expect(await run('a.yaml --cache-size lots')).toMatchObject({
    code: 2,
    stderr: expect.stringMatching(/--cache-size.*50GB/),
  });
});

test('saved work past 1 GB is noted, with the command that removes it', async () => {
  const { cache, render } = project(CLIP);
  mkdirSync(cache, { recursive: true });
  writeFileSync(join(cache, `${'0'.repeat(32)}.2500000000`), '');
  expect((await render()).stderr.match(/saved work in .*/g)).toEqual([
    expect.stringMatching(/renders.\.cache has grown to 2\.5 GB.*render clean/),
  ]);
});

test.skipIf(process.platform === 'win32')('a video carries on after SIGKILL', async () => {
  const { folder, entries, start, run } = project({ ...CLIP, size: '160x90', fps: 640 });
  const { child, result } = start('a.yaml -o a.mp4 --backend wasm --threads 1');
  const underWay = () => expect(entries().join()).toMatch(/-\d+-\d+\./);
  await vi.waitFor(underWay, { timeout: 60_000, interval: 10 });
  child.kill('SIGKILL');
  expect((await result).code).toBe(null);

  const resumed = await run('a.yaml -o a.mp4 --backend wasm --threads 2 --json');
  expect(JSON.parse(resumed.stdout).found).toBeGreaterThanOrEqual(128);
  await run('a.yaml -o b.mp4 --backend wasm --cache-size 0');
  const [a, b] = ['a.mp4', 'b.mp4'].map((name) => readFileSync(join(folder, name)));
  expect(a.equals(b)).toBe(true);
});

test('a folder that cannot be written gives one note, and the pictures', async () => {
  const { folder, cache, render } = project(CLIP);
  mkdirSync(join(folder, 'renders'));
  writeFileSync(cache, 'in the way');
  const { pictures, stderr } = await render();
  expect([pictures.length, stderr.match(/cannot save work/g).length]).toEqual([6, 1]);
});
