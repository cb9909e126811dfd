import { execFile } from 'node:child_process';
import { readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { promisify } from 'node:util';
import { expect, test } from 'vitest';
import { select } from '../../src/clip/selection.js';
import { isTiny } from '../../src/pipeline/open-runner.js';
import { loadScene } from '../../src/node/load.js';
import { nativeTest } from '../native/compilers.js';
import { workspace } from './command.js';

/** Records the packages that the main thread loaded, and the threads that it started. */
const SPY = `
let threads = 0;
process.on('worker', () => threads++);
process.on('exit', () => {
  if (!require('worker_threads').isMainThread) return;
  const names = Object.keys(require.cache).map((path) => /.*node_modules.([^\\\\/]+)/.exec(path)?.[1]);
  require('fs').writeFileSync('spied.json', JSON.stringify({ threads, packages: [...new Set(names)] }));
});`;

function project(files: Record<string, string>) {
  const { folder } = workspace({ ...files, 'spy.cjs': SPY });
  const cache = join(folder, 'cache');
  const env = { ...process.env, XDG_CACHE_HOME: cache, ORBITREEL_CACHE_SIZE: '0' };
  async function render(scene: string, backend = 'cpu') {
    const args = [resolve('dist/cli/main.js'), scene, '-o', 'a.png', '--backend', backend];
    const options = { cwd: folder, env };
    await promisify(execFile)(process.execPath, ['--require', './spy.cjs', ...args], options);
    const spied = JSON.parse(readFileSync(join(folder, 'spied.json'), 'utf8'));
    return { ...spied, bytes: readFileSync(join(folder, 'a.png')) };
  }
  return { folder, cache, render };
}

nativeTest(
  'a tiny picture starts no thread, and loads no package that it does not use',
  async () => {
    const { render } = project({ 'tiny.yaml': 'size: 16x9', 'more.yaml': 'size: 320x180' });
    const { threads, packages } = await render('tiny.yaml');
    expect(threads).toBe(0);
    const unused = ['piscina', 'wabt', 'ajv', 'fluent-ffmpeg', 'cli-progress', 'bullmq', 'ioredis'];
    const bundled = ['yaml', 'commander', 'culori', 'decimal.js', 'sharp', 'semver'];
    expect([...unused, ...bundled].filter((name) => packages.includes(name))).toEqual([]);

    const larger = await render('more.yaml');
    expect(larger.threads).toBeGreaterThan(0);
    expect(larger.packages).toContain('piscina');
  },
);

test('a tiny picture has the bytes that threads give it', async () => {
  const { folder, render } = project({ 'a.yaml': '{ size: 24x40, color: { shade: 0.5 } }' });
  const { renderScene } = await import('../../src/pipeline/render-scene.js');
  const outputs = [join(folder, 'threads.png')];
  await renderScene(loadScene(join(folder, 'a.yaml')), { outputs, backend: 'cpu', threads: 2 });
  expect(await render('a.yaml')).toMatchObject({ threads: 0, bytes: readFileSync(outputs[0]!) });
});

test.each([
  ['many iterations', 'iterations: 1e7'],
  ['a long formula', 'iterations: 3e4, map: "sin(cos(exp(z))) ^ 2.5 + tan(z) + c"'],
  ['many frames', 'keyframes: [{ at: 10s, power: 3 }]'],
  ['a costly last frame', 'iterations: 10, keyframes: [{ at: 9f, iterations: 1e9 }]'],
  ['a deep view', 'iterations: 100, view: { zoom: 1e500 }'],
  ['a density', 'mode: buddhabrot'],
])('few pixels are not tiny work with %s', (_, keys) => {
  const { folder } = workspace({ 'a.yaml': `{ size: 16x9, ${keys} }` });
  expect(isTiny(select(loadScene(join(folder, 'a.yaml')), {}))).toBe(false);
});

test('compiled code is kept, and made again if it is damaged', async () => {
  const { cache, render } = project({ 'a.yaml': 'size: 16x9' });
  const { bytes } = await render('a.yaml', 'wasm');
  const paths = readdirSync(cache, { recursive: true, encoding: 'utf8' })
    .map((name) => join(cache, name))
    .filter((path) => statSync(path).isFile());
  expect(paths).not.toEqual([]);
  const times = () => paths.map((path) => statSync(path).mtimeMs);
  const written = times();
  await render('a.yaml', 'wasm');
  expect(times()).toEqual(written);

  // The headers stay whole, so V8 alone would not notice.
  const damaged = paths.map((path) => readFileSync(path).fill(0xff, 200));
  paths.forEach((path, n) => writeFileSync(path, damaged[n]!));
  expect((await render('a.yaml', 'wasm')).bytes).toEqual(bytes);
  expect(paths.filter((path, n) => readFileSync(path).equals(damaged[n]!))).toEqual([]);
});
