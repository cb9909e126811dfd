import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { parseScene } from '../../src/node/load.js';
import { openSink } from '../../src/output/open.js';
import { sceneHasAlpha } from '../../src/timeline/frame-at.js';
import { BUNDLED, flatFrame, planOf, scratchFolder } from './videos.js';

const RAW = ['-f', 'rawvideo', '-pix_fmt', 'rgba', '-'];
const COLOR = [250, 120, 10, 100];

async function written(name: string, settings: object) {
  const path = join(scratchFolder(), name);
  const plan = planOf({ hasAlpha: true, frames: 1, settings });
  const rgba8 = Buffer.alloc(4 * plan.size.width * plan.size.height, Buffer.from(COLOR));
  const rgba16 = Uint16Array.from(rgba8, (level) => 257 * level);
  const sink = await openSink(path, plan);
  await sink.write({ ...flatFrame(plan, 0), rgba8, rgba16 }, 0);
  await sink.finish();
  return { path, notes: plan.notes, needs: sink.needs };
}

test.each([
  ['a.png', {}],
  ['a.png', { depth: 16 }],
  ['a.webp', {}],
  ['a.webm', {}],
  ['a.mov', { codec: 'prores' }],
  ['a.mkv', { codec: 'ffv1' }],
  ['a.mkv', { codec: 'ffv1', depth: 16 }],
])('%s with %j keeps straight alpha', async (name, settings) => {
  const { path, notes } = await written(name, settings);
  // ffmpeg's own decoder of VP9 passes over alpha.
  const decoder = name.endsWith('webm') ? ['-c:v', 'libvpx-vp9'] : [];
  const { stdout } = spawnSync(BUNDLED, [...decoder, '-i', path, ...RAW]);
  COLOR.forEach((level, n) => expect(Math.abs(stdout[n] - level)).toBeLessThanOrEqual(3));
  expect(notes).toEqual([]);
});

test('VP9 has each frame’s own alpha, across segments', async () => {
  const path = join(scratchFolder(), 'a.webm');
  const plan = planOf({ hasAlpha: true, frames: 150 });
  const bytes = 4 * plan.size.width * plan.size.height;
  const sink = await openSink(path, plan);
  for (let frame = 0; frame < plan.frames; frame++)
    await sink.write({ rgba8: Buffer.alloc(bytes, (37 * frame) % 256) }, frame);
  await sink.finish();
  const options = ['-c:v', 'libvpx-vp9', '-i', path, '-vsync', '0', ...RAW];
  const { stdout } = spawnSync(BUNDLED, options, { maxBuffer: 1e8 });
  expect(stdout).toHaveLength(plan.frames * bytes);
  for (let frame = 0; frame < plan.frames; frame++)
    expect(Math.abs(stdout[frame * bytes + 3] - ((37 * frame) % 256))).toBeLessThan(5);
});

test.each([
  ['a.jpg', {}, '.png'],
  ['a.gif', {}, '.webm'],
  ['a.mp4', { codec: 'vp9' }, '.webm'],
  ['a.mov', {}, 'prores'],
  ['a.webm', { pixelFormat: 'yuv444p' }, 'remove output.pixel-format'],
])('%s with %j is laid on black, with a cure', async (name, settings, cure) => {
  const { notes, needs } = await written(name, settings);
  expect(needs).toBe('rgb8');
  expect(notes).toEqual([expect.stringMatching(`laid on black.*${cure}`)]);
});

test.each([
  ['color: { inside: "#000f" }', false],
  ['keyframes: [{ at: 1, color: { inside: transparent } }]', true],
  ['{ mode: flame, color: { inside: transparent } }', false],
  ['{ mode: flame, color: { background: "#fff8" } }', true],
  ['{ mode: buddhabrot, color: { palette: [transparent, red] } }', true],
  ['{ mode: buddhabrot, color: { palette: [transparent, red], background: white } }', false],
])('whether %s has alpha is %s', (text, expected) => {
  expect(sceneHasAlpha(parseScene(text))).toBe(expected);
});
