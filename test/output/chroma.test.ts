import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { ENCODERS } from '../../src/image/encode.js';
import { staleImage } from '../../src/image/image.js';
import { CpuProcessor } from '../../src/kernel/backends/cpu-processor.js';
import { wasmCompiler } from '../../src/kernel/backends/wasm/compiler.js';
import { openSink } from '../../src/output/open.js';
import { FFMPEGS, hasEncoder, hasFfprobe, planOf, probe, scratchFolder } from './videos.js';

const SIDE = 64;
/** U is a cosine across the picture, and V one down it, of this many pixels. */
const PERIOD = 16;
const turn = (pixel: number) => (2 * Math.PI * pixel) / PERIOD;

const colors = Array.from({ length: SIDE * SIDE }, (_, n) => {
  const blue = 0.5 + 0.28 * Math.cos(turn(n % SIDE));
  const red = 0.5 + 0.24 * Math.cos(turn(Math.floor(n / SIDE)));
  return [red, (0.5 - 0.2126 * red - 0.0722 * blue) / 0.7152, blue];
});
const processor = new CpuProcessor(await wasmCompiler());
const image = staleImage(processor.arena, colors.length);
colors.forEach((color, n) =>
  color.forEach(
    (value, c) => (image.light[c * image.pitch + n] = ((value + 0.055) / 1.055) ** 2.4),
  ),
);
const FRAME = Object.fromEntries(
  (['rgb8', 'rgb16', 'yuv420'] as const).map((form) => [
    form,
    ENCODERS[form](processor, image, { columns: SIDE, top: 0 }).slice(),
  ]),
);

/** How many pixels past its block's first a plane's samples lie, from the cosine's phase. */
function offsetOf(plane: Uint8Array, pixelOf: (sample: number) => number): number {
  const sum = (wave: (angle: number) => number) =>
    plane.reduce((total, level, n) => total + level * wave(turn(pixelOf(n))), 0);
  return Math.atan2(-sum(Math.sin), sum(Math.cos)) / turn(1);
}

const CASES = [
  // Chromium reads chroma as centered whatever the tag, so the usual videos must be.
  ['a.mp4', 'libx264', {}, 'center'],
  ['a.webm', 'libvpx-vp9', {}, 'center'],
  ['a.mov', 'libx265', {}, 'center'],
  ['a.mkv', 'libx264', { depth: 10 }, 'center'],
  ['a.mkv', 'ffv1', { pixelFormat: 'yuv420p' }, 'center'],
  ['a.mkv', 'mpeg1video', {}, 'center'],
  ['a.mov', 'mjpeg', {}, 'center'],
  ['a.mp4', 'libx264', { pixelFormat: 'yuv422p' }, 'left'],
  ['a.mp4', 'libvpx-vp9', {}, 'left'],
  ['a.mp4', 'libsvtav1', {}, 'left'],
  ['a.webm', 'libsvtav1', {}, 'left'],
  ['a.mov', 'prores_ks', {}, 'left'],
  ['a.mp4', 'mpeg4', {}, 'left'],
] as const;

describe.runIf(hasFfprobe).each(FFMPEGS)('with %s', (ffmpeg) => {
  test.each(CASES.filter(([, codec]) => hasEncoder(ffmpeg, codec)))(
    '%s of %s with %j has its chroma where it says: %s',
    async (name, codec, changes, location) => {
      const path = join(scratchFolder(), name);
      const size = { width: SIDE, height: SIDE };
      const settings = { codec, ...changes };
      const sink = await openSink(
        path,
        planOf({ ffmpeg, size, frames: 1, settings, offersYuv420: true }),
      );
      await sink.write(FRAME, 0);
      await sink.finish();

      // A file that says nothing is read as left.
      const { chroma_location: said = 'left', pix_fmt: format } = probe(path);
      expect(said).toBe(location);
      const rows = format.includes('420') ? 2 : 1;
      const [u, v] = ['u', 'v'].map((plane) => {
        const options = `-vf extractplanes=${plane} -pix_fmt gray -f rawvideo -`.split(' ');
        return spawnSync('ffmpeg', ['-i', path, ...options]).stdout;
      });
      const across = offsetOf(u, (n) => (2 * n) % SIDE);
      const down = offsetOf(v, (n) => rows * Math.floor((2 * n) / SIDE));
      expect(Math.abs(across - (location === 'center' ? 0.5 : 0))).toBeLessThan(0.12);
      expect(Math.abs(down - (rows - 1) / 2)).toBeLessThan(0.12);
    },
  );
});
