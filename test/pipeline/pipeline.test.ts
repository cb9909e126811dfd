import { mkdtempSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setImmediate } from 'node:timers/promises';
import { afterAll, expect, test } from 'vitest';
import { inOrder } from '../../src/engine/concurrency.js';
import { renderScene } from '../../src/pipeline/render-scene.js';
import { frameAt } from '../../src/timeline/frame-at.js';
import { pixelsOf, runner, sceneOf } from '../in-thread.js';

const folder = mkdtempSync(join(tmpdir(), 'orbitreel-'));
afterAll(() => rmSync(folder, { recursive: true }));

const still = {
  iterations: 2000,
  size: '150x101',
  view: { center: [-0.745, 0.113], zoom: 150 },
  color: { shade: 0.5 },
};
const clip = { size: '32x18', fps: 10, keyframes: [{ at: 1, view: { zoom: 10 } }] };

test('the bytes do not depend on the number of threads', async () => {
  const bytes = async (threads) => {
    const outputs = ['png', 'npy'].map((type) => join(folder, `${threads}.${type}`));
    await renderScene(sceneOf(still), { outputs, threads, backend: 'cpu' });
    return outputs.map((path) => readFileSync(path).toString('hex'));
  };
  expect(await bytes(3)).toEqual(await bytes(1));
});

test('the bytes do not depend on the tiling, and a job survives JSON', async () => {
  const { size, antialias, pictures } = frameAt(sceneOf(still), 0);
  const job = {
    kind: 'tile',
    picture: pictures[0].value,
    size,
    method: 'floats',
    antialias,
    tile: { top: 0, rows: 101 },
    formats: ['rgb8'],
  };
  expect((await runner.run(JSON.parse(JSON.stringify(job)))).rgb8).toEqual(await pixelsOf(still));
});

test('a range of frames keeps their numbers', async () => {
  const outputs = [join(folder, 'range', '%02d.png')];
  const summary = await renderScene(sceneOf(clip), {
    outputs,
    frames: { first: 3, last: 5 },
    backend: 'wasm',
  });
  expect(summary).toMatchObject({ frames: 3, backend: 'wasm' });
  expect(readdirSync(join(folder, 'range'))).toEqual(['03.png', '04.png', '05.png']);
});

test.each([
  [{ at: 1.5 }, /from 0s to 1s/],
  [{ frames: { first: 5, last: 10 } }, /from 0 to 9/],
  [{ threads: 0 }, /from 1 to 256/],
])('%j is refused with the range that is allowed', async (options, message) => {
  await expect(renderScene(sceneOf(clip), options)).rejects.toThrow(message);
});

test('results come in order, and work waits for a slow consumer', async () => {
  let started = 0;
  const seen: number[] = [];
  const work = async (n) => {
    started++;
    for (let turns = n % 3; turns < 3; turns++) await setImmediate();
    return n;
  };
  for await (const [, n] of inOrder(Array(20).keys(), () => 4, work)) {
    await setImmediate();
    expect(started).toBeLessThanOrEqual(seen.length + 4);
    seen.push(n);
  }
  expect(seen).toEqual([...Array(20).keys()]);
});
