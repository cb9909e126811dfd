import { expect, test } from 'vitest';
import { glower, smallCopyOf } from '../../src/image/glow.js';
import { blackImage } from '../../src/image/image.js';
import { CpuProcessor } from '../../src/kernel/backends/cpu-processor.js';
import { wasmCompiler } from '../../src/kernel/backends/wasm/compiler.js';
import { select } from '../../src/clip/selection.js';
import { clipOf, pixelsOf, sceneOf } from '../in-thread.js';
import { meanSquaredError } from '../plain.js';

const processor = new CpuProcessor(await wasmCompiler());

/** The glowing red of a gray picture, both as functions of shares of the frame. */
function glowing(width: number, height: number, glow: number, lightAt) {
  const image = blackImage(processor.arena, width * height);
  for (let n = 0; n < image.count; n++) {
    const light = lightAt(((n % width) + 0.5) / width, (Math.floor(n / width) + 0.5) / height);
    for (const plane of [0, 1, 2]) image.light[plane * image.pitch + n] = light;
  }
  const size = { width, height };
  const small = smallCopyOf(processor, { ...image, ...size });
  const { light } = glower(processor, small, { size, tile: { top: 0, rows: height }, glow })(
    image,
    0,
  );
  return (x: number, y: number) => light[Math.floor(y * height) * width + Math.floor(x * width)];
}

const square = (x, y) => Number(Math.abs(x - 0.5) < 0.05 && Math.abs(y - 0.5) < 0.1);

test.each([
  [1, 1],
  [3, 700],
  [333, 187],
])('an even picture of %i×%i stays even to its corners', (width, height) => {
  const at = glowing(width, height, 0.5, () => 0.4);
  expect(at(0.5, 0.5)).toBeGreaterThan(0.42);
  for (const x of [0, 0.999])
    for (const y of [0, 0.999]) expect(at(x, y)).toBeCloseTo(at(0.5, 0.5), 5);
});

test('a halo is round, fades outward, and grows in step with the glow', () => {
  const [full, half] = [1, 0.5].map((glow) => glowing(200, 100, glow, square));
  const outward = [11.5, 14.5, 20.5, 30.5].map((pixels) => {
    const right = full(0.5 + pixels / 200, 0.505);
    expect(full(0.5 - pixels / 200, 0.505) / right).toBeCloseTo(1, 3);
    expect(full(0.5025, 0.5 + pixels / 100) / right).toBeCloseTo(1, 0);
    expect(half(0.5 + pixels / 200, 0.505) / right).toBeCloseTo(0.5, 4);
    return right;
  });
  expect(outward).toEqual(outward.toSorted((a, b) => b - a));
  expect(full(0.5, 0.5)).toBe(1);
});

test('a halo is the same at any size', () => {
  const [small, large] = [1, 5].map((scale) => glowing(200 * scale, 100 * scale, 1, square));
  for (const x of [0.5625, 0.5825, 0.6225, 0.7025])
    expect(small(x, 0.505) / large(x, 0.505)).toBeCloseTo(1, 1);
});

test('a reused zoom glows as a still does, with no further job', async () => {
  const view = (zoom) => ({ center: '-0.77713692+0.13778066i', zoom });
  const scene = (glow) => ({
    size: '96x54',
    fps: 10,
    iterations: 400,
    keyframes: [
      { at: 0, view: view(100) },
      { at: 3, view: view(1e3), color: { glow } },
    ],
  });
  const { frames, jobs } = await clipOf(scene(1));
  expect([jobs('resample'), jobs('finish')]).toEqual([30, 0]);
  const [still, plain] = [await pixelsOf(scene(1), 2.5), await pixelsOf(scene(0), 2.5)];
  expect(meanSquaredError(frames[25], still)).toBeLessThan(meanSquaredError(plain, still) / 5);
});

test('a draft glows too', () => {
  expect(select(sceneOf({ color: { glow: 0.3 } }), { draft: true }).frame(0).glow).toBe(0.3);
});
