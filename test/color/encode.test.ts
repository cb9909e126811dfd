import { describe, expect, test } from 'vitest';
import { ENCODERS } from '../../src/image/encode.js';
import { staleImage } from '../../src/image/image.js';
import { CpuProcessor } from '../../src/kernel/backends/cpu-processor.js';
import { wasmCompiler } from '../../src/kernel/backends/wasm/compiler.js';

const processor = new CpuProcessor(await wasmCompiler());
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
  expect([...ENCODERS[form](processor, image, { columns: image.count, top: 0 })]).toEqual(
    levels.flat(),
  );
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
  const got = ENCODERS.yuv420(processor, imageOf(colors), { columns: width, top: 0 });
  expect([got.length, got[0], got[1]]).toEqual([expected.length, 16, 235]);
  got.forEach((level, n) => expect(Math.abs(level - expected[n])).toBeLessThan(0.6));
});

describe('dither', () => {
  const [width, height] = [256, 64];
  const encoded = (form, colorAt, top = 0) => {
    const colors = Array.from({ length: width * (height - top) }, (_, n) => colorAt(n % width));
    return ENCODERS[form](processor, imageOf(colors), { columns: width, top });
  };
  const levelAt = (x: number) => 20 + x / 64;
  const ramp = (x: number) => Array(3).fill(levelAt(x) / 255);

  test.each([
    ['rgb8', 3, (level) => level],
    ['yuv420', 1, (level) => 16 + (219 * level) / 255],
  ])('the columns of a dark ramp in %s have no steps', (form, stride, exact) => {
    const levels = encoded(form, ramp);
    for (let x = 0; x < width; x++) {
      const column = Array.from({ length: height }, (_, y) => levels[stride * (y * width + x)]);
      const mean = column.reduce((a, b) => a + b) / height;
      // Rounding alone is off by up to a half.
      expect(Math.abs(mean - exact(levelAt(x)))).toBeLessThan(0.2);
      expect(Math.max(...column) - Math.min(...column)).toBeLessThanOrEqual(1);
    }
  });

  test('flat colors stay flat, even between two levels', () => {
    const color = (x: number) => (x < 100 ? [10.5, 20.4, 60.6] : [3.5, 3.5, 9]).map((n) => n / 255);
    const rgb = encoded('rgb8', color);
    expect(new Set(rgb.filter((_, n) => n % 3 === 0)).size).toBe(2);
    expect(new Set(encoded('yuv420', color)).size).toBeLessThanOrEqual(6);
  });

  test('a channel at either end of its range stays there', () => {
    const rgb = encoded('rgb8', (x) => [0, levelAt(x) / 255, 1]);
    expect(new Set(rgb.filter((_, n) => n % 3 !== 1))).toEqual(new Set([0, 255]));
  });

  test('a tile has the bytes that the whole frame has there', () => {
    expect(encoded('rgb8', ramp, 22)).toEqual(encoded('rgb8', ramp).subarray(3 * 22 * width));
  });
});
