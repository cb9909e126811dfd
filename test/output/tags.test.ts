import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import sharp from 'sharp';
import { describe, expect, it } from 'vitest';
import { encodeRecord } from '../../src/output/metadata/record.js';
import { readRecord } from '../../src/output/metadata/read-back.js';
import { parseScene } from '../../src/node/load.js';
import { FFMPEGS, hasEncoder, planOf, scratchFolder, writeClip } from './videos.js';

/** Primaries, transfer and matrix, as ITU-T H.273 numbers them. */
const SRGB = [1, 13, 1];
const CODECS = {
  mp4: ['h264', 'h265', 'vp9', 'av1'],
  mov: ['h264', 'h265', 'prores'],
  mkv: ['h264', 'h265', 'vp9', 'av1', 'prores', 'ffv1'],
  webm: ['vp9', 'av1'],
};

/** Matroska's elements for those three, each with a length of 1. */
const COLOR_ELEMENTS = ['55bb81', '55ba81', '55b181'].map((id) => Buffer.from(id, 'hex'));

function containerTags(bytes: Buffer): number[] {
  const box = bytes.indexOf('colrncl');
  return box < 0
    ? COLOR_ELEMENTS.map((element) => bytes[bytes.indexOf(element) + element.length])
    : [8, 10, 12].map((offset) => bytes.readUInt16BE(box + offset));
}

describe.each(FFMPEGS)('with %s', (ffmpeg) => {
  const hasAv1 = hasEncoder(ffmpeg, 'libsvtav1');
  const pairs = Object.entries(CODECS).flatMap(([type, codecs]) =>
    codecs.filter((codec) => codec !== 'av1' || hasAv1).map((codec) => [codec, type]),
  );

  it.each(pairs)("%s in .%s is tagged with sRGB's curve", async (codec, type) => {
    const path = join(scratchFolder(), `a.${type}`);
    const size = { width: 64, height: 64 };
    await writeClip(path, planOf({ ffmpeg, size, frames: 2, settings: { codec } }));
    // ffv1 stores RGB, which has no matrix.
    const count = codec === 'ffv1' ? 2 : 3;
    expect(containerTags(readFileSync(path)).slice(0, count)).toEqual(SRGB.slice(0, count));
    // A decoder goes by the stream's own tags, where it has any.
    expect(spawnSync(ffmpeg, ['-i', path]).stderr.toString()).toContain('bt709/iec61966-2-1');
  });
});

describe.each(['png', 'jpg', 'webp'])('a .%s', (type) => {
  async function written(scene: string): Promise<Buffer> {
    const path = join(scratchFolder(), `a.${type}`);
    const record = (): string => encodeRecord({ scene });
    await writeClip(path, planOf({ frames: 1, settings: parseScene(scene).output, record }));
    expect(readRecord(path).scene).toBe(scene);
    return readFileSync(path);
  }

  it.each([8, 16])('of depth %i states no density', async (depth) => {
    const bytes = await written(`output: { depth: ${depth} }`);
    expect(bytes.toString('latin1')).not.toMatch(/pHYs|JFIF|exif/i);
  });

  it('states the density of output.dpi, and has the same pixels', async () => {
    const [dense, plain] = [await written('output: { dpi: 254 }'), await written('power: 2')];
    const { exif, density } = await sharp(dense).metadata();
    // EXIF has the two densities as fractions, one after the other.
    expect(exif?.includes(Buffer.from(Uint32Array.of(254e3, 1e3, 254e3, 1e3).buffer))).toBe(true);
    if (type === 'png') expect(dense.readUInt32BE(dense.indexOf('pHYs') + 4)).toBe(10_000);
    if (type === 'jpg') expect(density).toBe(254);
    expect(await sharp(dense).raw().toBuffer()).toEqual(await sharp(plain).raw().toBuffer());
  });
});
