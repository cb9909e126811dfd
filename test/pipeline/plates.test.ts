import { expect, test } from 'vitest';
import { fetchedFilm } from '../../src/density/plates/fetch.js';
import { platesFor } from '../../src/density/plates/plan.js';
import { warpBetween } from '../../src/density/plot/projection.js';
import { CpuProcessor } from '../../src/kernel/backends/cpu-processor.js';
import { wasmCompiler } from '../../src/kernel/backends/wasm/compiler.js';
import { clipOf, everyFrame, runner, sceneOf } from '../in-thread.js';
import { renderFrames } from '../../src/clip/frames.js';
import { plainDensity } from '../plain-density.js';
import { mean, meanSquaredError, quadratic } from '../plain.js';

const processor = new CpuProcessor(await wasmCompiler());
const SIDE = 48;

const clip = (last: object, more = {}) => ({
  size: `${SIDE}x${SIDE}`,
  fps: 10,
  mode: 'buddhabrot',
  iterations: 40,
  view: { center: '-0.3+0.2i' },
  sampling: { samples: '20k' },
  keyframes: [{ at: 4, ...last }],
  ...more,
});
const ZOOM = clip({ view: { zoom: 4, center: '-0.1+0.6i' } });

function picturesOf(values) {
  const { count, frame, size } = everyFrame(sceneOf(values));
  return { size, pictures: Array.from({ length: count }, (_, n) => frame(n).pictures[0].value) };
}

test.each<[string, object]>([
  ['a zoom', { view: { zoom: 30 } }],
  ['a turning pan', { view: { center: '3-2i', rotate: 200 }, ease: 'in-out' }],
  ['a zoom out that ends flipped', { view: { zoom: 0.2, flip: true }, ease: 'hold' }],
  ['a zoom that speeds up', { view: { zoom: 1000 }, ease: 'in' }],
])('in %s, a frame lies within its plates, of which it has at most two', (_, last) => {
  const { pictures, size } = picturesOf(
    clip(last, {
      view: { stretch: { amount: 1, angle: 20 } },
      duration: 5,
      drive: { 'view.rotate': 'value + t' },
    }),
  );
  const plates = platesFor(pictures, size);
  expect(plates.length).toBeGreaterThan(0);
  pictures.forEach(({ view }, frame) => {
    const own = plates.filter(({ first, last }) => first <= frame && frame <= last);
    expect(own.length).toBeLessThanOrEqual(2);
    for (const plate of own) {
      const [a, b, c, d, e, f] = warpBetween(view, plate.picture.view, size, plate.size);
      expect(Math.hypot(a, d)).toBeGreaterThan(1.49);
      expect(Math.hypot(a, d)).toBeLessThan(3);
      for (const x of [0, SIDE - 1])
        for (const y of [0, SIDE - 1]) {
          const [column, row] = [a * x + b * y + c, d * x + e * y + f];
          expect(
            Math.min(column, row, plate.size.width - column, plate.size.height - row),
          ).toBeGreaterThan(4);
        }
    }
  });
});

test('a zoom along the real axis keeps its plates symmetric', () => {
  const { pictures, size } = picturesOf(
    clip({ view: { zoom: 8, center: -1.7 } }, { view: { rotate: 90 } }),
  );
  const centers = platesFor(pictures, size).map(({ picture }) => Number(picture.view.center.im));
  expect(new Set(centers)).toEqual(new Set([0]));
});

test("frames cut from plates have the plain sampler's densities", async () => {
  const scene = { ...ZOOM, sampling: { samples: '40k' } };
  const jobs = [];
  const run = (job) => {
    if (job.kind === 'develop')
      jobs.push({ ...job, hits: job.hits.map((part) => ({ ...part, hits: part.hits.slice() })) });
    return runner.run(job);
  };
  const sequence = { ...everyFrame(sceneOf(scene)), formats: ['rgb8'], reuse: true };
  for (const frames = renderFrames(sequence, { threads: 1, run }); !(await frames.next()).done;);
  const fading = jobs.filter(({ hits }) => hits.length === 2);
  for (const { picture, size, hits } of [jobs[0], fading[3], jobs.at(-1)]) {
    const film = (await fetchedFilm(processor, { mode: 'buddhabrot', size }, hits)).hits;
    const { center, zoom } = picture.view;
    const view = {
      center: [Number(center.re), Number(center.im)],
      zoom: zoom.mantissa * 2 ** zoom.exponent,
    };
    const plain = plainDensity(
      { ...view, step: quadratic, c: 2, z0: [0, 0], iterations: 40 },
      SIDE / 6,
      150_000,
    );
    const blocks = plain.map(() => 0);
    film.forEach(
      (value, n) =>
        (blocks[Math.floor(n / SIDE / 6) * (SIDE / 6) + Math.floor((n % SIDE) / 6)] += value),
    );
    const unit = mean(plain.map(({ density }) => density)) / mean(blocks);
    const misses = plain.map(({ density, error }, n) => (unit * blocks[n] - density) / error);
    expect(
      meanSquaredError(
        misses,
        misses.map(() => 0),
      ),
    ).toBeLessThan(3);
  }
});

test('shared frames are as bright as exact ones, and have far less noise for fewer samples', async () => {
  const seeded = (seed, reuse) => clipOf({ ...ZOOM, sampling: { samples: '20k', seed } }, reuse);
  const [shared, exact] = [
    [await seeded(1, true), await seeded(2, true)],
    [await seeded(1, false), await seeded(2, false)],
  ];
  const variances = ([a, b]) => a.frames.map((frame, n) => meanSquaredError(frame, b.frames[n]));
  const [low, high] = [variances(shared), variances(exact)];
  expect(mean(low)).toBeLessThan(mean(high) / 6);
  low.forEach((variance, n) => expect(variance).toBeLessThan(high[n] / 2));
  // Noise brightens a frame, so the reference has more samples.
  const clean = await clipOf({ ...ZOOM, sampling: { samples: '200k' } }, false);
  shared[0].frames.forEach((frame, n) =>
    expect(Math.abs(mean(frame) / mean(clean.frames[n]) - 1)).toBeLessThan(0.1),
  );
  expect(shared[0].jobs('plot')).toBeLessThan(exact[0].jobs('plot'));
});

test('a change of tones makes no plate, and nor does a 4D turn', () => {
  for (const last of [{ color: { exposure: 2 } }, { view: { zoom: 2, turn: { 'zr-cr': 10 } } }]) {
    const { pictures, size } = picturesOf(clip(last));
    expect(platesFor(pictures, size)).toEqual([]);
  }
});
