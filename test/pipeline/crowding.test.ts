import { setTimeout as delay } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { renderFrames } from '../../src/clip/frames.js';
import { everyFrame, sceneOf } from '../in-thread.js';

const dive = (center: string) => ({
  keyframes: [3, 300].map((zoom, at) => ({ at, view: { center, zoom } })),
});

test.each([64, 256])("two 4K zooms stay within the heap's 4 GB on %d threads", async (threads) => {
  const scene = sceneOf({ size: '4k', iterations: 50, shots: [dive('i'), dive('-0.75+0.1i')] });
  let bytes = 0;
  // The jobs are not done, so the heap's pages are never touched.
  async function run({ heap, frames, into }) {
    await delay(1);
    bytes = Math.max(bytes, heap?.memory.buffer.byteLength ?? 0);
    return frames?.map(() => ({})) ?? { cells: into };
  }
  const selection = everyFrame(scene);
  const sequence = { ...selection, formats: ['rgb8'], reuse: true };
  const rendered = [];
  for await (const frame of renderFrames(sequence, { threads, run })) rendered.push(frame);
  expect(rendered).toHaveLength(selection.count);
  expect(bytes).toBeGreaterThan(2 ** 30);
  expect(bytes).toBeLessThan(2 ** 32);
});
