import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import sharp from 'sharp';
import { expect, it } from 'vitest';
import type { FrameBuffer } from '../../src/image/frame-buffer.js';
import { UsageError } from '../../src/messages/mistakes.js';
import { openSink } from '../../src/output/open.js';
import { colorOf, flatFrame, planOf, scratchFolder, writeClip } from './videos.js';

async function save(name: string, frame: FrameBuffer, depth?: 16): Promise<string> {
  const plan = planOf({ frames: 1, size: { width: 5, height: 3 }, settings: { depth } });
  const sink = await openSink(join(scratchFolder(), name), plan);
  await sink.write(frame, 0);
  return (await sink.finish())[0];
}

it('a PNG holds every byte, also from the middle of shared memory', async () => {
  const rgb8 = new Uint8Array(new SharedArrayBuffer(99), 8, 45).fill(7).fill(200, 20);
  expect([
    ...(await sharp(await save('100%done.PNG', { rgb8 }))
      .raw()
      .toBuffer()),
  ]).toEqual([...rgb8]);
});

it('a 16-bit PNG holds every bit', async () => {
  const rgb16 = Uint16Array.from({ length: 45 }, (_, index) => index * 1489 + 1);
  const image = sharp(await save('a.png', { rgb16 }, 16));
  const bytes = await image.toColourspace('rgb16').raw({ depth: 'ushort' }).toBuffer();
  expect(new Uint16Array(new Uint8Array(bytes).buffer)).toEqual(rgb16);
});

it('a .npy file has an aligned header, then little-endian doubles', async () => {
  const data = Float64Array.from({ length: 15 }, (_, index) => 1 / index);
  const bytes = readFileSync(await save('a.npy', { numbers: data }));
  const start = 10 + bytes.readUInt16LE(8);
  expect(bytes.toString('latin1', 0, 8)).toBe('\x93NUMPY\x01\x00');
  expect(bytes.toString('latin1', 10, start)).toMatch(/'<f8'.*False.*\(3, 5\), \} *\n$/);
  expect([start % 64, bytes.length - start]).toEqual([0, 120]);
  expect(data.map((_, index) => bytes.readDoubleLE(start + 8 * index))).toEqual(data);
});

it.each(['png', 'jpeg', 'webp'])('a %s sequence has a file for each frame', async (type) => {
  const folder = scratchFolder();
  const files = await writeClip(join(folder, `f%03d.${type}`), planOf({ frames: 3 }));
  expect(readdirSync(folder)).toEqual(['f000', 'f001', 'f002'].map((name) => `${name}.${type}`));
  for (const [frame, file] of files.entries()) {
    expect((await sharp(file).metadata()).format).toBe(type);
    const pixels = await sharp(file).raw().toBuffer();
    colorOf(frame).forEach((value, i) => expect(Math.abs(pixels[i] - value)).toBeLessThan(4));
  }
});

it('an aborted sequence leaves earlier files as they were', async () => {
  const [folder, plan] = [scratchFolder(), planOf()];
  writeFileSync(join(folder, '7.png'), 'earlier');
  const sink = await openSink(join(folder, '%d.png'), plan);
  await sink.write(flatFrame(plan, 7), 7);
  await sink.abort();
  expect(readdirSync(folder)).toEqual(['7.png']);
  expect(readFileSync(join(folder, '7.png'), 'utf8')).toBe('earlier');
});

it.each([
  ['a.avi', {}, /\.mp4 \.mov/],
  ['a.png', {}, /a-%05d\.png/],
  ['a.webp', { frames: 1, size: { width: 16384, height: 8 } }, /16383/],
  ['file/a.png', { frames: 1 }, /a file stands where/],
  ['folder.png', { frames: 1 }, /a folder has that name/],
])('%s with %j is refused before any frame', async (name, changes, message) => {
  const folder = scratchFolder();
  writeFileSync(join(folder, 'file'), '');
  mkdirSync(join(folder, 'folder.png'));
  const opening = openSink(join(folder, name), planOf(changes));
  await expect(opening).rejects.toThrow(message);
  await expect(opening).rejects.toBeInstanceOf(UsageError);
  expect(readdirSync(folder)).toEqual(['file', 'folder.png']);
});
