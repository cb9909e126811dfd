import { expect, test } from 'vitest';
import { denoisedInTime } from '../../src/density/color/temporal.js';
import { CpuProcessor } from '../../src/kernel/backends/cpu-processor.js';
import { wasmCompiler } from '../../src/kernel/backends/wasm/compiler.js';
import { poissonCounts } from '../plain-density.js';
import { mean } from '../plain.js';

const processor = new CpuProcessor(await wasmCompiler());
const SIDE = 64;
const [FOG, FILAMENT] = [20, 200];

const poisson = poissonCounts(1);

/** Fog, with an upright filament that moves `speed` columns a frame, and a camera that follows by `pan`. */
async function middleFrame(speed: number, pan: number) {
  const hitsAt = (step) =>
    Float32Array.from({ length: SIDE ** 2 }, (_, n) =>
      poisson(n % SIDE === SIDE / 2 + speed * step ? FILAMENT : FOG),
    );
  const neighbor = (step) => ({ hits: hitsAt(step), scale: 1, warp: [1, 0, pan * step, 0, 1, 0] });
  const film = { mode: 'buddhabrot', size: { width: SIDE, height: SIDE }, hits: hitsAt(0) };
  const pairs = [1, 2].map((step) => ({ weight: 1, value: [neighbor(-step), neighbor(step)] }));
  const { hits } = await denoisedInTime(processor, film, pairs, { grains: [1], strength: 1 });
  return (offset) => Array.from(hits).filter((_, n) => n % SIDE === SIDE / 2 + offset);
}

const varianceAbout = (truth, values) => mean(values.map((value) => (value - truth) ** 2));

test('five frames of still fog have a fifth of the variance', async () => {
  const column = await middleFrame(0, 0);
  const fog = [-25, -20, -15, 15, 20, 25].flatMap(column);
  expect(varianceAbout(FOG, fog) / FOG).toBeCloseTo(1 / 5, 1);
});

test('a moving filament keeps its light, and leaves no ghost', async () => {
  const column = await middleFrame(5, 0);
  expect(mean(column(0)) / FILAMENT).toBeGreaterThan(0.95);
  for (const offset of [-10, -5, 5, 10]) expect(mean(column(offset)) / FOG).toBeLessThan(1.15);
});

test("a filament that moves with the camera is averaged along the camera's path", async () => {
  const column = await middleFrame(5, 5);
  expect(varianceAbout(FILAMENT, column(0)) / FILAMENT).toBeLessThan(0.35);
});
