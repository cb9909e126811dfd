import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { recoverScene } from '../../src/index.js';
import { mean, shareEqual } from '../plain.js';
import { pixelsOf, served } from './served.js';

test('an escape picture comes rough first, and ends as the command’s, also in a cross-fade', async () => {
  const preview = await served(`size: 512x288
view: { center: i }
keyframes: [{ at: 1s, view: { zoom: 1e30 }, color: { by: smooth } }, { at: 2s, view: { zoom: 1e25 }, color: { by: distance } }]`);
  // This leaves a deeper reference orbit behind, which may serve the next sketches and no more.
  await preview.passes({ seconds: 1 });
  const passes = await preview.passes({ seconds: 1.5 });
  expect(passes.map(({ size, done }) => [size.width, done])).toEqual([
    [160, 0],
    [480, 0],
    [512, 1],
  ]);
  expect(passes.at(-1)!.rgb.equals(await preview.rendered('--at 1.5s'))).toBe(true);

  const tiled = (await preview.passes({ seconds: 0.1 })).slice(2);
  const finished = tiled.pop()!;
  expect(tiled.length).toBeGreaterThan(1);
  for (const { top, rows, rgb } of tiled) {
    expect(rgb.equals(finished.rgb.subarray(3 * 512 * top, 3 * 512 * (top + rows)))).toBe(true);
  }
});

test('a density gathers in view, ends as the command’s, and takes a palette without starting over', async () => {
  const preview = await served(`size: 96x96
mode: buddhabrot
sampling: { samples: 4M }
motion-blur: 0.5
keyframes: [{ at: 2f, view: { rotate: 20 } }]`);
  const passes = await preview.passes({ seconds: 0 });
  const finished = passes.pop()!;
  expect(passes.length).toBeGreaterThan(0);
  for (const { samples, rgb } of passes) {
    expect(samples).toBeLessThan(4e6);
    expect(mean(rgb) / mean(finished.rgb)).toBeCloseTo(1, 1);
  }
  const recolored = await preview.passes({ seconds: 0, tried: { 'color.palette': 'viridis' } });
  expect(recolored).toHaveLength(1);
  expect(
    recolored[0].rgb.equals(await preview.rendered('--at 0 --set color.palette=viridis')),
  ).toBe(true);
});

test('a sketch from a shallower view’s reference orbit looks as one from its own does', async () => {
  const preview = await served(
    'size: 320x180\nantialias: 1\nview: { center: 1e-30+i, zoom: 1e30 }',
  );
  const place = { center: { re: '1e-33', im: '1' }, zoom: '1e33', rotate: 0 };
  await preview.passes({ seconds: 0 });
  const [borrowed] = await preview.passes({ seconds: 0, place });
  const own = await preview.rendered(
    '--size 160x90 --set view.center=1e-33+i --set view.zoom=1e33',
  );
  expect(new Set(own).size).toBeGreaterThan(50);
  expect(shareEqual(borrowed.rgb, own)).toBeGreaterThan(0.99);
});

test('a large scene is shown smaller, and saved at its own size', async () => {
  const preview = await served('size: 2400x1000\nantialias: 1\niterations: 20');
  const { size, rgb } = (await preview.passes({ seconds: 0 })).at(-1)!;
  expect(size).toEqual({ width: 1200, height: 500 });
  expect(rgb.equals(await preview.rendered('--size 1200x500'))).toBe(true);
  const png = await (await preview.post('png', { vantage: { seconds: 0 } })).arrayBuffer();
  expect(await pixelsOf(Buffer.from(png))).toHaveLength(3 * 2400 * 1000);
});

test.each([
  ['as it is written', {}],
  [
    'with the explored view and the tried palette',
    {
      place: { center: { re: '-1.75', im: '-1e-3' }, zoom: '50', rotate: 30, iterations: 900 },
      tried: { 'color.palette': 'ember' },
    },
  ],
])('a saved picture carries the scene that renders it again, %s', async (_, tried) => {
  const scene = `size: 48x32
iterations: 100
view: { window: { re: [-2, 1], im: [-1, 1] } }
color: { palette: own.csv }
keyframes: [{ at: 1s, view: { center: -1, zoom: 3 }, color: { offset: 0.5 } }]`;
  const preview = await served(scene, { 'own.csv': '0,0,64\n255,128,0\n255,255,255' });
  const response = await preview.post('png', { vantage: { seconds: 0.5, ...tried } });
  const saved = join(preview.folder, 'saved.png');
  writeFileSync(saved, Buffer.from(await response.arrayBuffer()));
  const { text, options, files } = recoverScene(saved);
  expect([options, files]).toEqual([{ at: 0.5 }, []]);
  preview.write(text);
  expect((await pixelsOf(saved)).equals(await preview.rendered('--at 0.5s'))).toBe(true);
});

test.each([
  ['power: 2', undefined],
  ['output: { dpi: 127 }', 5000],
])('a saved picture has only the density of its scene, with %s', async (keys, perMeter) => {
  const preview = await served(`size: 16x16\n${keys}`);
  const response = await preview.post('png', { vantage: { seconds: 0 } });
  const png = Buffer.from(await response.arrayBuffer());
  const chunk = png.indexOf('pHYs');
  expect(chunk < 0 ? undefined : png.readUInt32BE(chunk + 4)).toBe(perMeter);
  expect(await pixelsOf(png)).toHaveLength(3 * 16 * 16);
});

test('work that would take hours is given up when its request is, and the next is served', async () => {
  const preview = await served('size: 64x64\nmap: z^2 + c + 0*sin(z)\niterations: 1e9');
  const stale = new AbortController();
  await preview.post('picture', { kind: 'sharpening', vantage: { seconds: 0 } }, stale.signal);
  stale.abort();
  const place = { center: { re: '9', im: '9' }, zoom: '9', rotate: 0 };
  expect((await preview.passes({ seconds: 0, place })).at(-1)!.done).toBe(1);
});

test('a picture with alpha is sent with it', async () => {
  const preview = await served('{ size: 32x32, view: { center: 0 }, color: { inside: "#f008" } }');
  const { rgb } = (await preview.passes({ seconds: 0 })).at(-1)!;
  expect([...rgb.subarray(4 * (16 * 32 + 15)).subarray(0, 4)]).toEqual([255, 0, 0, 0x88]);
});
