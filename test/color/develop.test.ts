import { isDeepStrictEqual } from 'node:util';
import { expect, test } from 'vitest';
import { developer } from '../../src/density/color/develop.js';
import type { DensityPicture } from '../../src/density/picture.js';
import { CpuProcessor } from '../../src/kernel/backends/cpu-processor.js';
import { wasmCompiler } from '../../src/kernel/backends/wasm/compiler.js';
import { parseScene } from '../../src/node/load.js';
import { toSrgb } from '../../src/palette/color-spaces.js';
import { frameAt } from '../../src/timeline/frame-at.js';

const processor = new CpuProcessor(await wasmCompiler());
const SIDE = 150;
const GRAY = 'mode: buddhabrot\ncolor: { palette: gray }';
const plain = (more = '', mode = 'buddhabrot'): string =>
  `mode: ${mode}\ncolor: { palette: gray, tone: linear, clip: [0, 1], ${more} }`;

/** Each channel's sRGB values, from 0 to 1. */
async function develop(scene: string, density: Float64Array, side = SIDE, run = side) {
  const picture = frameAt(parseScene(scene), 0).pictures[0]!.value as DensityPicture;
  const [pixels, planes] = [side * side, density.length / side ** 2];
  const hits = Float32Array.from(density, (_, n) => {
    const [first, plane] = [(n % pixels) * planes, Math.floor(n / pixels)];
    return density[first + plane] * (picture.mode === 'flame' && plane > 0 ? density[first] : 1);
  });
  const before = hits.slice();
  const { rows: rowsAt } = await developer(processor, {
    picture,
    size: { width: side, height: side },
    heaviest: 0,
    hits,
  });
  const channels = [0, 1, 2].map(() => new Float64Array(side * side));
  for (let top = 0; top < side; top += run) {
    await processor.arena.scope(() => {
      const { light, pitch, count } = rowsAt(top, Math.min(run, side - top));
      channels.forEach((channel, n) =>
        channel.set(Array.from(light.subarray(n * pitch, n * pitch + count), toSrgb), top * side),
      );
    });
  }
  expect(isDeepStrictEqual(hits, before), 'the hits are untouched').toBe(true);
  return channels as [Float64Array, Float64Array, Float64Array];
}
const gray = async (...given: Parameters<typeof develop>) => (await develop(...given))[1];

/** A field over [−1, 1]². */
function field(at: (x: number, y: number) => number | number[], side = SIDE): Float64Array {
  const place = (n: number): number => ((n + 0.5) * 2) / side - 1;
  const pixels = Array.from({ length: side * side }, (_, n) =>
    at(place(n % side), place(Math.floor(n / side))),
  );
  return Float64Array.from(pixels.flat());
}
const glow = (x: number, y: number): number => Math.exp(-5 * (x * x + y * y));

/** The field as Poisson hits of two weights would estimate it: `rate` hits for a density of 1. */
function sampled(truth: Float64Array, rate: number): Float64Array {
  let state = 1;
  const random = (): number => (state = (state * 48271) % 2147483647) / 2147483647;
  const hits = (mean: number): number => {
    let count = 0;
    for (let time = -Math.log(random()); time < mean; time -= Math.log(random())) count++;
    return count;
  };
  return truth.map((value) => (hits((value * rate) / 2) + 2 * hits((value * rate) / 4)) / rate);
}

const mean = (values: Float64Array): number => values.reduce((a, b) => a + b) / values.length;
const distance = (a: Float64Array, b: Float64Array): number =>
  Math.sqrt(mean(a.map((value, n) => (value - b[n]!) ** 2)));

test('100 times the samples, or twice the size, give the same brightness', async () => {
  const fog = (x: number, y: number): number => glow(x, y) + 0.1;
  const truth = await gray(GRAY, field(fog));
  const [few, many] = [
    await gray(GRAY, sampled(field(fog), 25)),
    await gray(GRAY, sampled(field(fog), 2500)),
  ];
  expect(Math.abs(mean(few) - mean(many))).toBeLessThan(0.015);
  expect(distance(many, truth)).toBeLessThan(distance(few, truth) / 5);
  expect(mean(await gray(GRAY, field(fog, 2 * SIDE), 2 * SIDE))).toBeCloseTo(mean(truth), 2);
});

test.each([2 ** -100, 2 ** 100])(
  'a density %d times as large gives the same picture',
  async (scale) => {
    const scaled = field((x, y) => scale * glow(x, y));
    expect(distance(await gray(GRAY, scaled), await gray(GRAY, field(glow)))).toBeLessThan(1e-9);
  },
);

test.each(['escaping', 'bounded'])(
  "one bright pixel, such as a fixed point's, is white and dims no other: %s",
  async (orbits) => {
    const scene = `${GRAY}\norbits: ${orbits}`;
    const [before, after] = [
      await gray(scene, field(glow)),
      await gray(scene, field(glow).with(3000, 1e15)),
    ];
    expect(after[3000]).toBeGreaterThan(0.95);
    expect(distance(after.with(3000, before[3000]!), before)).toBeLessThan(0.002);
  },
);

test('exposure holds still while a bright spot drifts across the frame', async () => {
  const levels = [];
  for (let frame = 0; frame < 12; frame++) {
    const spot = (x: number, y: number): number => 3 * glow(8 * (x - 0.6), 8 * (y - frame / 200));
    const frameDensity = field((x, y) => glow(x + 0.3, y) + spot(x, y));
    levels.push((await gray(GRAY, frameDensity))[75 * SIDE + 30]!);
  }
  expect(Math.min(...levels)).toBeGreaterThan(0.2);
  expect(Math.max(...levels) - Math.min(...levels)).toBeLessThan(1 / 255);
});

test('a field of zeros is black, whatever the palette', async () => {
  const scene = 'mode: buddhabrot\ncolor: { palette: viridis, denoise: true }';
  const channels = await develop(scene, new Float64Array(SIDE * SIDE));
  expect(channels.map(mean)).toEqual([0, 0, 0]);
});

test('fog is cleared unless clip is set', async () => {
  const foggy = field((x, y) => 1 + glow(3 * x, 3 * y));
  const SQRT = GRAY.replace('}', ', tone: sqrt }');
  expect((await gray(SQRT, foggy))[0]).toBeLessThan(0.2);
  expect((await gray(SQRT.replace('}', ', clip: [0, 1] }'), foggy))[0]).toBeGreaterThan(0.4);
});

test.each<[string, (level: number) => number]>([
  ['tone: sqrt, clip: [0, 1]', Math.sqrt],
  ['gamma: 2, clip: [0, 1]', (level) => level ** 2],
  ['tone: linear, clip: [0, 1], exposure: -1', (level) => level / 2],
  ['tone: linear, clip: [0.2, 0.6]', (level) => Math.min(1, Math.max(0, (level - 0.2) / 0.4))],
  ['tone: [[0, 0], [0.5, 1], [1, 1]], clip: [0, 1]', (level) => Math.min(1, 2 * level)],
])('%s is that function of the linear tone', async (keys, expected) => {
  const linear = await gray(plain(), field(glow));
  const toned = await gray(`mode: buddhabrot\ncolor: { palette: gray, ${keys} }`, field(glow));
  expect(distance(toned, linear.map(expected))).toBeLessThan(0.002);
});

test('each channel of a Nebulabrot is metered by itself, and then has its gain', async () => {
  const scene = `${plain('', 'nebulabrot')}\nchannels: { red: { gain: 1 }, blue: { gain: 0.5 } }`;
  const density = field((x, y) => [1000, 1, 0.01].map((scale) => scale * glow(x, y)));
  const [red, green, blue] = await develop(scene, density);
  expect(distance(red, green)).toBeLessThan(1e-6);
  expect(mean(blue) / mean(green)).toBeCloseTo(0.5, 2);
});

test('a flame of dim colors is bright, and keeps its hue where it clips', async () => {
  const density = field((x, y) => [glow(x, y), 0.1, 0.05, 0]).with(4 * 3000, 1e6);
  const [red, green, blue] = await develop('mode: flame', density);
  expect(Math.min(red[75 * SIDE + 75]!, red[3000]!)).toBeGreaterThan(0.9);
  expect(
    distance(
      green,
      red.map((level) => level / 2),
    ),
  ).toBeLessThan(0.001);
  expect(mean(blue)).toBe(0);
});

const filament = field((x, y) => 0.1 + glow(x, y) + (Math.abs(x - 0.5) < 0.005 ? 6 : 0));
const column = (values: Float64Array, x: number): number =>
  mean(values.filter((_, n) => n % SIDE === x));

test('denoise nears the true picture, keeps its light, and leaves a filament sharp', async () => {
  const noisy = sampled(filament, 20);
  const dim = 'exposure: -2';
  const [truth, raw, clean] = [
    await gray(plain(dim), filament),
    await gray(plain(dim), noisy),
    await gray(plain(`${dim}, denoise: true`), noisy),
  ];
  expect(distance(clean, truth)).toBeLessThan(distance(raw, truth) / 2);
  expect(mean(clean) / mean(raw)).toBeCloseTo(1, 3);
  expect(column(clean, 112) / column(raw, 112)).toBeGreaterThan(0.95);
});

test('denoise spreads a lone heavy hit, but not a true point of light', async () => {
  const noisy = sampled(filament, 20)
    .with(3000 + 20, 3)
    .with(6000 + 20, 1e6);
  const clean = await gray(plain('denoise: true'), noisy);
  expect(clean[3020]).toBeLessThan(0.2);
  expect(clean[6020]).toBeCloseTo(1);
  expect(clean[6021]).toBeLessThan(0.2);
});

test.each(Object.entries({ buddhabrot: 1, nebulabrot: 3, flame: 4 }))(
  'a denoised %s is the same in runs of rows as whole',
  async (mode, depth) => {
    const scene = `mode: ${mode}\ncolor: { denoise: 0.8 }`;
    const density = sampled(
      field((x, y) => Array<number>(depth).fill(glow(x, y)), 45),
      10,
    );
    expect(await develop(scene, density, 45, 7)).toEqual(await develop(scene, density, 45));
  },
);
