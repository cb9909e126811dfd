import { expect, test } from 'vitest';
import { CpuProcessor } from '../../src/kernel/backends/cpu-processor.js';
import { wasmCompiler } from '../../src/kernel/backends/wasm/compiler.js';
import { cpuSampler } from '../../src/escape/sampling/cpu-sampler.js';
import { sampleBand } from '../../src/escape/zoom/strip/band.js';
import { cellSampler, takesDifferences } from '../../src/escape/zoom/strip/slopes.js';
import { frameAt } from '../../src/timeline/frame-at.js';
import { sceneOf } from '../in-thread.js';

const processor = new CpuProcessor(await wasmCompiler());
const SIZE = { width: 100, height: 100 };
const SHAPE = {
  sectors: 12,
  side: 24,
  block: 12,
  shaded: true,
  counted: false,
  baseCount: 0,
  planes: 3,
};
const CELLS = SHAPE.sectors * SHAPE.side ** 2;

const pictureOf = (values) =>
  frameAt(sceneOf({ size: '100x100', color: { shade: 0.5 }, ...values }), 0).pictures[0].value;

async function slopesOf(picture, sample) {
  let slopes;
  const arc = { first: 0, count: SHAPE.sectors };
  await sampleBand({ processor, size: SIZE, sample }, picture, SHAPE, arc, (_, cells) => {
    slopes = Array.from({ length: CELLS }, (_, n) => [cells[CELLS + n], cells[2 * CELLS + n]]);
  });
  return slopes;
}

test.each([
  ['beside a filament', { view: { center: 'i', zoom: 1e8 } }],
  ['around a cubic Julia set', { power: 3, bailout: 1e4, julia: 0.4, view: { zoom: 0.7 } }],
])('slopes from neighbors are those of the derivative %s', async (_, values) => {
  const picture = pictureOf(values);
  const samplerOf = (subject) => cpuSampler(processor, subject, SIZE, 'double');
  const exact = await slopesOf(picture, samplerOf(picture));
  const ours = await slopesOf(picture, cellSampler(processor, picture, SHAPE, samplerOf));
  // A slope's length is the frame's side over the distance to the set.
  const errors = exact.flatMap(([u, v], n) =>
    Math.hypot(u, v) < SIZE.width / 8
      ? Math.hypot(ours[n][0] - u, ours[n][1] - v) / Math.hypot(u, v)
      : [],
  );
  expect(ours).not.toEqual(exact);
  expect(errors.length).toBeGreaterThan(CELLS / 3);
  expect(errors.filter((error) => error < 0.05).length).toBeGreaterThan(0.95 * errors.length);
});

test.each([
  ['a strong relief', { color: { shade: 1 } }],
  ['whole counts', { color: { shade: 0.5, by: 'iterations' } }],
  ['a small bailout', { bailout: 4 }],
  ['a fractional power, whose counts jump at the cut', { power: 2.5, bailout: 1e9 }],
  ['a map that folds', { map: 'burning-ship' }],
])('the derivative is kept for %s', (_, values) => {
  expect(takesDifferences(pictureOf(values))).toBe(false);
});
