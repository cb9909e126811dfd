import { expect, test } from 'vitest';
import { denoise } from '../../src/density/color/denoise.js';
import { addWithoutSpecks } from '../../src/density/color/specks.js';
import { CpuProcessor } from '../../src/kernel/backends/cpu-processor.js';
import { wasmCompiler } from '../../src/kernel/backends/wasm/compiler.js';
import { poissonCounts } from '../plain-density.js';
import { mean } from '../plain.js';

const processor = new CpuProcessor(await wasmCompiler());
const SIDE = 64;
const FOG = 50;
const poisson = poissonCounts(1);

const dotAt = (x: number, y: number) =>
  [0, 1, SIDE, SIDE + 1].map((offset) => y * SIDE + x + offset);
const [STAR, SPECK] = [dotAt(10, 10), dotAt(40, 40)];

test('a dot that both halves have stays, and one that only a half has goes', async () => {
  const half = (dots: number[], scale: number) => ({
    mode: 'buddhabrot',
    size: { width: SIDE, height: SIDE },
    hits: Float32Array.from(
      { length: SIDE ** 2 },
      (_, n) => scale * poisson(dots.includes(n) ? 8 * FOG : FOG),
    ),
  });
  const sum = new Float32Array(SIDE ** 2);
  await addWithoutSpecks(processor, [half(STAR, 1), half([...STAR, ...SPECK], 4)], 1 / 4, sum);
  const levelOf = (dot: number[]) => mean(dot.map((n) => sum[n])) / (2 * FOG);
  expect(levelOf(STAR)).toBeGreaterThan(7.3);
  expect(levelOf(SPECK)).toBeLessThan(1.3);
  expect(mean(sum.subarray(48 * SIDE)) / (2 * FOG)).toBeCloseTo(1, 1.7);
});

test('denoising fills a pixel that no hit happened to reach', () => {
  const hits = processor.arena.floatsOf(
    Array.from({ length: SIDE ** 2 }, (_, n) => (n === SPECK[0] ? 0 : FOG)),
  );
  const [clean] = denoise(processor, [hits], { width: SIDE, grain: 1, heaviest: 1, strength: 1 });
  expect(clean[SPECK[0]]).toBeGreaterThan(0.9 * FOG);
});
