import { expect, test } from 'vitest';
import { ENCODERS } from '../../src/color/encode.js';
import { staleImage } from '../../src/color/image.js';
import { Processor } from '../../src/kernel/backends/processor.js';
import { wasmCompiler } from '../../src/kernel/backends/wasm/compiler.js';

const processor = new Processor(await wasmCompiler());
const lightOf = (value) => (value <= 0.04045 ? value / 12.92 : ((value + 0.055) / 1.055) ** 2.4);

/** From sRGB triples, each from 0 to 1. */
function imageOf(colors: number[][]) {
  const image = staleImage(processor.arena, colors.length);
  colors.forEach((color, n) =>
    color.forEach((value, c) => (image.light[c * image.pitch + n] = lightOf(value))),
  );
  return image;
}

test.each([
  ['rgb8', 255],
  ['rgb16', 65535],
])('every level of %s comes back from its light', (form, top) => {
  const levels = Array.from({ length: top + 1 }, (_, n) => [n, top - n, (7 * n) % top]);
  const image = imageOf(levels.map((color) => color.map((level) => level / top)));
  expect([...ENCODERS[form](processor, image)]).toEqual(levels.flat());
});

test('yuv420 is BT.709 in limited range, with the mean chroma of each four pixels', () => {
  const [width, height] = [22, 6];
  const colors = Array.from({ length: width * height }, (_, n) =>
    [37, 101, 53].map((step) => ((n * step) % 256) / 255),
  );
  colors.splice(0, 2, [0, 0, 0], [1, 1, 1]);
  const luma = colors.map(([r, g, b]) => 0.2126 * r + 0.7152 * g + 0.0722 * b);
  const chroma = (channel, span) =>
    Array.from({ length: colors.length / 4 }, (_, n) => {
      const first = 2 * (n % (width / 2)) + 2 * width * Math.floor(n / (width / 2));
      const sum = [0, 1, width, width + 1].reduce(
        (so, step) => so + colors[first + step][channel] - luma[first + step],
        0,
      );
      return 128 + (224 * sum) / 4 / span;
    });
  const expected = [...luma.map((y) => 16 + 219 * y), ...chroma(2, 1.8556), ...chroma(0, 1.5748)];
  const got = ENCODERS.yuv420(processor, imageOf(colors), width);
  expect([got.length, got[0], got[1]]).toEqual([expected.length, 16, 235]);
  got.forEach((level, n) => expect(Math.abs(level - expected[n])).toBeLessThan(0.6));
});
