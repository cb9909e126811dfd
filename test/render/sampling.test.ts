import { expect, test } from 'vitest';
import { selectTimes } from '../../src/clip/selection.js';
import { HistogramSum, mergeOn, type Plotted } from '../../src/density/plot/histogram.js';
import type { DensityPicture } from '../../src/density/picture.js';
import type { Job } from '../../src/engine/job.js';
import { CpuProcessor } from '../../src/kernel/backends/cpu-processor.js';
import { wasmCompiler } from '../../src/kernel/backends/wasm/compiler.js';
import { renderFrames } from '../../src/clip/frames.js';
import { openBackend } from '../../src/pipeline/backends/open-backend.js';
import { frameAt } from '../../src/timeline/frame-at.js';
import { numbersOf, runner, sceneOf } from '../in-thread.js';
import { mean, meanSquaredError } from '../plain.js';

const buddhabrot = (scene, sampling = {}) => ({
  mode: 'buddhabrot',
  size: '48x48',
  iterations: 200,
  ...scene,
  sampling: { samples: '200k', ...sampling },
});
const spread = (values) =>
  Math.sqrt(meanSquaredError(values, values.slice().fill(mean(values)))) / mean(values);

/** z1 = c is all that is plotted, so the density is that of the samples themselves. */
const SAMPLES_ONLY = { iterations: 1, bailout: 100, orbits: 'bounded' };

test('the seed alone picks the orbits', async () => {
  const first = await numbersOf(buddhabrot({}));
  expect(await numbersOf(buddhabrot({ color: { palette: 'viridis' } }))).toEqual(first);
  expect(await numbersOf(buddhabrot({}, { seed: 1 }))).not.toEqual(first);
});

test('the numbers do not depend on how the samples are cut into jobs', async () => {
  const still = selectTimes(sceneOf(buddhabrot({ mode: 'flame' })), [0]);
  const cut = async (threads) =>
    (await renderFrames({ ...still, formats: ['numbers'] }, { ...runner, threads }).next()).value;
  expect(await cut(7)).toEqual(await cut(1));
});

/** Orbits that soon settle on a fixed point, which then gets all of their remaining hits at once. */
const settling = (iterations) => ({ orbits: 'bounded', iterations, view: { center: 0, zoom: 9 } });
const INSIDE = { strategy: 'uniform', c: { re: [-0.3, 0.2], im: [-0.25, 0.25] } };

test.each([
  ['no carries', { mode: 'nebulabrot' }, {}, Uint16Array],
  ['some carries', settling(20_000), INSIDE, Uint16Array],
  ['too many carries', settling(100_000), INSIDE, Float64Array],
])('ranges with %s add up to the hits of one job', async (name, scene, sampling, counters) => {
  const { size, pictures } = frameAt(
    sceneOf(buddhabrot({ size: '900x700', ...scene }, sampling)),
    0,
  );
  const work = { picture: pictures[0].value as DensityPicture, size };
  const map = await runner.run({ kind: 'survey', ...work });
  const job = (from, to): Job<'plot'> => ({ kind: 'plot', ...work, map, range: { from, to } });
  const { histogram: whole } = await runner.run(job(0, 200_000));
  expect(whole).toBeInstanceOf(Float64Array);
  const merge = mergeOn(new CpuProcessor(await wasmCompiler()));
  for (const backend of ['wasm', 'cpu'] as const) {
    const run = await openBackend(backend);
    const first = (await run(job(0, 20_000))).result as Plotted;
    const second = (await run(job(20_000, 200_000))).result as Plotted;
    expect(second.histogram).toBeInstanceOf(counters);
    expect(Boolean(second.carries?.length)).toBe(name === 'some carries');
    const sum = new HistogramSum(new Float64Array(whole.length));
    for (const part of [first, second]) sum.add(part, merge);
    expect(Buffer.from(sum.total().buffer).equals(Buffer.from(whole.buffer))).toBe(true);
  }
});

test('histograms add up exactly, though a few sums pass 2^53', async () => {
  const merge = mergeOn(new CpuProcessor(await wasmCompiler()));
  const [length, heavy] = [20_001, [9_000, 20_000]];
  const parts = [2 ** 52, 2 ** 52, 2 ** 52, 1, 1, 1, 1].map((count) =>
    Float64Array.from({ length }, (_, n) => (heavy.includes(n) ? count : n)),
  );
  const sum = new HistogramSum(parts.shift());
  for (const part of parts) sum.add({ histogram: part }, merge);
  expect(Array.from(sum.total(), BigInt)).toEqual(
    Array.from({ length }, (_, n) => (heavy.includes(n) ? 3n * 2n ** 52n + 4n : BigInt(7 * n))),
  );
});

test('a zoom has the mean density that uniform sampling converges to', async () => {
  const view = { center: '-0.0443594-0.986749i', zoom: 80 };
  // 0.184 is from 10^8 plain uniform samples, as the benchmark draws them.
  expect(
    mean(await numbersOf(buddhabrot({ view, iterations: 1000 }, { samples: '3M' }))) / 0.184,
  ).toBeCloseTo(1, 1.4);
});

test('a view 0.0005 wide shows no lattice', async () => {
  // Pixels here are closer than the values of z2 that single precision can give.
  const view = { center: 1.4, zoom: 4e6 };
  const sampling = {
    strategy: 'uniform',
    samples: '4M',
    c: { re: [0.7844, 0.7847], im: [-3e-7, 3e-7] },
  };
  const density = await numbersOf(buddhabrot({ size: '4000x8', iterations: 3, view }, sampling));
  // z2 = c² + c stretches areas by |2c + 1|², which is 1 + 4·z2.
  expect(mean(density) * 3e-4 * 6e-7 * 6.6).toBeCloseTo(1, 2);
  expect(spread(density)).toBeLessThan(0.1);
});

test('sparse samples form no grid', async () => {
  const scene = buddhabrot(
    { ...SAMPLES_ONLY, size: '256x256', view: { center: 0, zoom: 1 } },
    { samples: 1024, skip: 0, strategy: 'uniform' },
  );
  const lit = [...(await numbersOf(scene)).entries()]
    .filter(([, density]) => density > 0)
    .map(([n]) => n);
  const steps = new Set(lit.slice(1).map((n, before) => n - lit[before]));
  expect(new Set(lit.map((n) => n % 256)).size).toBeGreaterThan(100);
  expect(steps.size).toBeGreaterThan(10);
});

test('points just outside the left and top edges are not plotted', async () => {
  const scene = buddhabrot(
    { ...SAMPLES_ONLY, size: '8x8', view: { center: '0.1+0.2i', zoom: 2 } },
    { skip: 0, strategy: 'uniform' },
  );
  for (const density of await numbersOf(scene)) expect(density * 16).toBeCloseTo(1, 1);
});

test('an orbit that escapes very slowly is not taken for a bounded one', async () => {
  // Just past the cusp, escape takes π/√(c − ¼) steps: about 100,000 here.
  const sampling = {
    samples: 16,
    strategy: 'uniform',
    c: { re: [0.250000001, 0.2500000011], im: [-1e-18, 1e-18] },
  };
  const hits = async (orbits) =>
    mean(
      await numbersOf(
        buddhabrot(
          { size: '1x1', iterations: 200_000, orbits, view: { center: 0, zoom: 0.25 } },
          sampling,
        ),
      ),
    ) * 256;
  expect(await hits('bounded')).toBe(0);
  expect((await hits('escaping')) / (Math.PI / Math.sqrt(1.05e-9))).toBeCloseTo(1, 1);
});

test('grain holds still while the picture changes a little', async () => {
  const at = (power, seed) =>
    numbersOf(
      buddhabrot(
        { size: '128x128', iterations: 30, power, view: { center: 0, zoom: 1 } },
        { seed, samples: '100k' },
      ),
    );
  const first = await at(2.5, 0);
  expect(meanSquaredError(first, await at(2.5001, 0))).toBeLessThan(
    meanSquaredError(first, await at(2.5, 1)) / 4,
  );
});

test('edges draws only near the boundary', async () => {
  // The Julia set of 0 is the unit circle, and z1 = z0² lies as near it as z0 does.
  const scene = buddhabrot(
    { julia: 0, size: '40x40', iterations: 50, view: { center: 0, zoom: 1 } },
    { strategy: 'edges', skip: 0 },
  );
  const density = await numbersOf(scene);
  const radius = (n) => Math.hypot((n % 40) - 19.5, Math.floor(n / 40) - 19.5) / 10;
  const near = (wanted) => mean(density.filter((_, n) => Math.abs(radius(n) - wanted) < 0.05));
  expect(near(1)).toBeGreaterThan(3 * near(1.5));
  const uniform = await numbersOf({
    ...scene,
    sampling: { ...scene.sampling, strategy: 'uniform' },
  });
  expect(mean(density)).toBeLessThan(mean(uniform) / 5);
});

test.each(['importance', 'uniform', 'edges'])(
  'a view that no orbit reaches is black, with a warning: %s',
  async (strategy) => {
    const still = selectTimes(
      sceneOf(buddhabrot({ view: { center: 50, zoom: 100 } }, { strategy })),
      [0],
    );
    const notes: string[] = [];
    const frames = renderFrames({ ...still, formats: ['rgb8'] }, runner, {
      note: (note) => notes.push(note),
    });
    expect(Math.max(...(await frames.next()).value.rgb8)).toBeLessThan(6);
    expect(notes).toEqual([expect.stringMatching(/no orbit reached the view/)]);
  },
);
