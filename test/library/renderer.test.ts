import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, expect, onTestFinished, test, vi } from 'vitest';
import { createRenderer, parseScene, render, renderFrame, UsageError } from '../../src/index.js';
import { Threads } from '../../src/pipeline/threads/pool.js';
import { scratchFolder } from '../output/videos.js';

const renderer = createRenderer({ threads: 2 });
afterAll(renderer.close);

const ALONE = { threads: 1, backend: 'cpu' } as const;
const size = '32x20';
const deep = { size, iterations: 2000, view: { center: 'i', zoom: '1e30' } };

test('calls that overlap give the frames of calls that have their own threads', async () => {
  const scenes = [
    parseScene({ size, power: 3 }),
    parseScene(deep),
    parseScene({ size, mode: 'buddhabrot', sampling: { samples: 2e4 } }),
  ];
  const frames = await Promise.all(scenes.map((scene) => renderer.renderFrame(scene)));
  for (const [n, scene] of scenes.entries())
    expect(frames[n]).toEqual(await renderFrame(scene, ALONE));
});

test('later calls, even at the same time, find the reference orbit of an earlier one', async () => {
  const run = vi.spyOn(Threads.prototype, 'run');
  onTestFinished(() => run.mockRestore());
  const inColors = (palette: string) =>
    renderer.renderFrame(
      parseScene({ ...deep, view: { center: 'i', zoom: '1e40' }, color: { palette } }),
    );
  await inColors('inferno');
  await Promise.all(['viridis', 'magma', 'plasma'].map(inColors));
  expect(run.mock.calls.filter(([{ kind }]) => kind === 'reference')).toHaveLength(1);
});

test('aborting a call that holds every thread lets the others finish', async () => {
  const endless = parseScene({ map: 'z + c/1e12', iterations: 1e9 });
  const stopped = renderer.renderFrame(endless, { signal: AbortSignal.timeout(600) });
  await new Promise((resolve) => setTimeout(resolve, 400));
  const scene = parseScene({ size });
  const other = renderer.renderFrame(scene);
  await expect(stopped).rejects.toMatchObject({ name: 'TimeoutError' });
  const expected = await renderFrame(scene, ALONE);
  expect([await other, await renderer.renderFrame(scene)]).toEqual([expected, expected]);
});

test('a closed renderer, and an option that belongs to the renderer, are clear mistakes', async () => {
  const scene = parseScene({ size });
  await expect(renderer.renderFrame(scene, { threads: 1 } as object)).rejects.toThrow(
    /"threads". Give that to createRenderer/,
  );
  expect(() => createRenderer({ threads: 0 })).toThrow(UsageError);
  const closed = createRenderer({ threads: 1 });
  await Promise.all([closed.close(), closed.close()]);
  for (const call of [
    closed.render(scene),
    closed.renderFrame(scene),
    closed.renderFrames(scene).next(),
  ])
    await expect(call).rejects.toThrow('the renderer is closed');
});

test.each([
  ['a still', { size }, [0]],
  [
    'a zoom with alpha, 16 bits and a density',
    {
      ...deep,
      color: { inside: 'transparent' },
      output: { depth: 16, dpi: 150 },
      keyframes: [{ at: 1, view: { zoom: '1e32' } }],
    },
    [0, 0.51, 1],
  ],
])('the png frames of %s are the files that render writes', async (_, data, times) => {
  const scene = parseScene(data, { set: { 'color.palette': 'magma' } });
  const path = join(scratchFolder(), 'x.png');
  let count = 0;
  for await (const { time, data } of renderer.renderFrames(scene, { times, format: 'png' })) {
    await render(scene, { ...ALONE, at: time, outputs: [path] });
    expect(readFileSync(path).equals(data)).toBe(true);
    count++;
  }
  expect(count).toBe(times.length);
});
