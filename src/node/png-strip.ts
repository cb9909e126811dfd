// A picture of a gradient, read along the middle of its longer side.
import { spawnSync } from 'node:child_process';
import { createRequire } from 'node:module';
import { MOST_COLORS, PaletteError } from '../palette/lines.js';
import { withAlpha, type Color, type Rgb } from '../palette/palette.js';

const SIGNATURE = Buffer.from('\x89PNG\r\n\x1a\n\0\0\0\rIHDR', 'latin1');

export function readPngStrip(bytes: Buffer): Color[] {
  const { length } = SIGNATURE;
  if (bytes.length < length + 8 || !SIGNATURE.equals(bytes.subarray(0, length))) {
    throw new PaletteError('this is not a PNG picture. Save it as one');
  }
  // The size is checked before any decoding, since a small file can hold a huge picture.
  const [width, height] = [bytes.readUInt32BE(length), bytes.readUInt32BE(length + 4)];
  if (Math.max(width, height) > MOST_COLORS) {
    const cause = `the picture is ${width}x${height}, and a strip has at most 4,096 pixels a side`;
    throw new PaletteError(`${cause}. Scale it down`);
  }
  // Reading a scene is synchronous and sharp is not, so the decoder runs in a child process.
  const decoder = createRequire(import.meta.url).resolve('#png-decoder');
  const { status, stdout, stderr, error } = spawnSync(process.execPath, [decoder], {
    input: bytes,
    encoding: 'utf8',
    windowsHide: true,
  });
  if (status !== 0) {
    const cause = error?.message ?? stderr.trim().split('\n', 1)[0]!;
    throw new PaletteError(`the picture cannot be decoded (${cause}). Save it again`);
  }
  const pixels = JSON.parse(stdout) as (readonly [...Rgb, opacity: number])[];
  return pixels.map(([red, green, blue, alpha]) => withAlpha([red, green, blue], alpha));
}
