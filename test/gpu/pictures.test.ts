import { describe, expect, vi } from 'vitest';
import { Queue } from '../../src/kernel/backends/gpu/queue.js';
import { runner } from '../in-thread.js';
import { compare, gpuTest, jobOf, MEAN_LEVELS, meanGap, openGpu, renderAll } from './adapter.js';

const SMALL = { size: '96x72', antialias: 1, iterations: 60 };

const SCENES: [string, object][] = [
  ['mandelbrot', {}],
  ['burning-ship', { map: 'burning-ship' }],
  ['tricorn', { map: 'tricorn' }],
  ['lambda', { map: 'lambda' }],
  ['power 2.5', { power: 2.5 }],
  ['power -2', { power: -2 }],
  ['power 16, which overflows single precision', { power: 16 }],
  ['a Julia set', { julia: '-0.123+0.745i' }],
  ['a turned and flipped view', { view: { center: '-0.1+0.8i', zoom: 6, rotate: 30, flip: true } }],
  ['phoenix', { map: 'phoenix' }],
  [
    'a stretched hybrid',
    { map: ['mandelbrot', 'buffalo'], view: { stretch: { amount: 0.5, angle: 20 } } },
  ],
  ['params', { map: 'z^2 + a*z + c', params: { a: '0.2+0.3i' } }],
  ['sine', { map: 'sin(z)*c', z0: 1, bailout: 256 }],
  ['exp, which overflows single precision', { map: 'exp(z) + c', bailout: 256 }],
  ['roots and quotients', { map: 'z^2*sqrt(z) + tan(z)/(z + 3) + c' }],
];

describe.each(SCENES)('the GPU agrees with the CPU on %s', (_, scene) => {
  const colored = (color: object, error: number) =>
    compare({ ...SMALL, ...scene, color }, { error });
  gpuTest('in whole counts', () => colored({ by: 'iterations', shade: 0 }, 0));
  gpuTest('in smooth counts and shading', () => colored({ by: 'smooth', shade: 1 }, 1e-3));
  gpuTest('in distances', () => colored({ by: 'distance' }, 1e-2));
});

/** A palette's table stays on the device for the next frame. */
const PALETTE_BYTES = 33_280;

gpuTest(
  'a film with panels, marks, a wipe and a fade agrees, and stays on the device',
  async () => {
    const marks = { a: { point: 'bulb(1/3)', orbit: 4, label: 'a', size: 0.2 } };
    const panels = {
      a: { marks, axes: true },
      b: { box: [0.5, 0.5, 0.4, 0.4], color: { inside: 'transparent' } },
    };
    const shots = [
      { duration: 2, panels },
      { duration: 2, julia: -1, transition: { wipe: 1 } },
      { duration: 2, keyframes: [{ at: 2, view: { zoom: 2 } }], transition: { dissolve: 1 } },
    ];
    const read = vi.spyOn(Queue.prototype, 'read');
    const film = { ...SMALL, size: '90x50', fps: 10, fade: 1, shots };
    const { traffic, device } = await compare(film, { reuse: true });
    expect(traffic.dispatches.has('resample')).toBe(true);
    // No light comes back: only finished pixels, and single numbers.
    const floats = read.mock.calls.filter(
      ([to]) => !(to instanceof Uint8Array) && to.byteLength > 8,
    );
    expect(floats).toHaveLength(0);
    expect(device.device!.heap.used, 'memory that was not freed').toBe(512 + PALETTE_BYTES);
  },
);

gpuTest('the deepest view of plain floats still agrees', async () => {
  const view = { center: '-0.1011+0.9563i', zoom: 14_000 };
  const scene = { ...SMALL, view, iterations: 300, color: { by: 'iterations' } };
  expect((await compare(scene, { error: 0 })).count('reference')).toBe(0);
});

gpuTest('counts run past the loop limit that gpu.js sets by default', async () => {
  const view = { center: 0.25, zoom: 20_000 };
  const job = jobOf({ size: '47x47', view, iterations: 5000, color: { by: 'iterations' } });
  const { numbers } = await (await openGpu()).run(job);
  // The orbit of 1/4 + ε takes about π/√ε steps. Here ε is one pixel.
  const steps = Math.PI / Math.sqrt(4 / view.zoom / 47);
  expect(numbers![23 * 47 + 24]! / steps).toBeCloseTo(1, 1);
});

gpuTest("a pixel's samples go in one dispatch", async () => {
  const { traffic } = await compare({ ...SMALL, antialias: 3, view: { rotate: 10 } });
  expect(traffic.dispatches.get('gpuEscape')).toEqual([9 * 96 * 72]);
});

gpuTest('long orbits are sliced, not their threads, and cycles end them', async () => {
  const view = { center: '-0.12+0.75i', zoom: 8 };
  const scene = { ...SMALL, view, iterations: 16e6, color: { shade: 0.5 } };
  const { traffic } = await compare(scene, { error: 1e-3 });
  const slices = ['gpuEscape', 'gpuEscape, to a counter'].flatMap((name) =>
    traffic.dispatches.get(name),
  );
  expect(slices.length).toBeGreaterThan(4);
  expect(slices.slice(0, 4)).toEqual(Array(4).fill(96 * 72));
});

gpuTest('an orbit that outlasts a slice goes on where it stopped', async () => {
  // z = n·c, exactly: the orbit of this c passes the radius at step 2^21 + 1, and its neighbor's at half of that.
  const view = { center: 0, zoom: 2 };
  const scene = { size: '4x1', map: 'z + c/1048576', bailout: 2, iterations: 3e6, view };
  const device = await openGpu();
  const { numbers } = await device.run(jobOf({ ...scene, color: { by: 'iterations' } }));
  const outer = Math.floor(2 ** 21 / 3) + 1;
  expect([...numbers.slice(0, 4)]).toEqual([outer, 2 ** 21 + 1, 2 ** 21 + 1, outer]);
  expect(device.traffic.dispatches.has('survivors')).toBe(true);
});

const LAYERS = { silk: { by: 'stripes', blend: 'overlay' }, ink: { by: 'smooth/9', opacity: 0.3 } };
const MOVING = [
  { at: 0, view: { center: '-0.1+0.8i', zoom: 2 } },
  { at: 1, view: { center: '-0.1+0.8i', zoom: 40, rotate: 20 } },
];
const CLIP = { size: '64x48', iterations: 100, fps: 4, duration: 1, keyframes: MOVING };
const FADE = [
  { at: 0, mode: 'escape' },
  { at: 1, mode: 'buddhabrot' },
];

gpuTest.each<[string, object, string?]>([
  ['adaptive antialiasing, mirrored', { antialias: 'auto', color: { shade: 0.6 } }],
  ['a picture that is mirrored sideways', { antialias: 'auto', view: { rotate: 90 } }, 'rgb16'],
  ['layers', { antialias: 2, color: { layers: LAYERS, shade: 0.5 } }],
  ['a fitted cycle', { color: { cycle: 'auto' } }],
  ['an inside that is clear', { size: '33x17', color: { inside: 'transparent' } }, 'rgba8'],
  ['alpha that a picture lacks', {}, 'rgba16'],
  ["the encoder's YUV", { size: '50x38' }, 'yuv420'],
])('%s agrees, and comes back after one wait', async (_, scene, form = 'rgb8') => {
  const { traffic } = await compare({ ...SMALL, ...scene }, { form });
  // The other is for the test of its arithmetic.
  expect(traffic.waits).toBe(2);
});

gpuTest.each<[string, object, string, number?]>([
  ['a caption', { text: { title: { say: 'Oh', size: 0.5, color: 'gold' } } }, 'ink'],
  ['glow', { color: { glow: 0.5 } }, 'screenHalo'],
  ['motion blur', { 'motion-blur': true }, 'motionBlur'],
  ['a cross-fade', { keyframes: FADE, sampling: { samples: 20_000 } }, 'addImage', 2],
])('%s is done on the device', async (_, scene, kernel, palettes = 1) => {
  const { traffic, device } = await compare({ ...CLIP, ...scene });
  expect(traffic.dispatches.has(kernel)).toBe(true);
  expect(device.device!.heap.used, 'memory that was not freed').toBe(
    512 + palettes * PALETTE_BYTES,
  );
});

gpuTest.each<[string, object, string?]>([
  ['plain', { color: { shade: 0.5 } }],
  ['fitted', { color: { cycle: 'auto', shade: 0.5, inside: 'transparent' } }, 'rgba8'],
  ['blurred and glowing', { 'motion-blur': true, color: { glow: 0.3 } }],
  ['translucent', { color: { inside: 'transparent' } }, 'rgba8'],
  ['recolored', { keyframes: MOVING.map((key) => ({ ...key, color: { offset: key.at / 20 } })) }],
])('a %s zoom keeps its strip on the device', async (_, scene, form = 'yuv420') => {
  const clip = { ...CLIP, fps: 60, antialias: 2, ...scene };
  const { traffic, count } = await compare(clip, { reuse: true, form });
  expect([count('tile'), count('finish')]).toEqual([0, 0]);
  expect(traffic.dispatches.get('resample')!.length).toBeGreaterThanOrEqual(60);
  expect(traffic.waits).toBeLessThan(3 * 60);
});

gpuTest('a large zoom takes fewer bands than on the CPU, and agrees up to its anchor', async () => {
  const [width, height] = [512, 288];
  const keyframes = [8, 12].map((zoom, at) => ({ at, view: { center: 'i', zoom } }));
  const clip = { size: `${width}x${height}`, iterations: 40, fps: 8, keyframes };
  const ours = await renderAll(clip, await openGpu(), ['rgb8'], true);
  const plain = await renderAll(clip, runner, ['rgb8'], true);
  expect(ours.count('texture')).toBeGreaterThan(0);
  expect(ours.count('texture')).toBeLessThan(0.75 * plain.count('texture'));
  // The coarse levels show only in the few pixels around the anchor.
  for (const reach of [2, 8, 32, width / 2]) {
    const isNear = (_, n: number) => {
      const pixel = Math.floor(n / 3) % (width * height);
      const [x, y] = [pixel % width, Math.floor(pixel / width)];
      return Math.hypot(x + 0.5 - width / 2, y + 0.5 - height / 2) < reach;
    };
    const gap = meanGap(ours.rgb8.filter(isNear), plain.rgb8.filter(isNear));
    expect(gap, `within ${reach} pixels`).toBeLessThanOrEqual(MEAN_LEVELS);
  }
});

gpuTest("a frame's bytes are little more than its pixels", async () => {
  const { traffic } = await compare({ ...SMALL, size: '480x270' }, { form: 'yuv420' });
  expect(traffic.bytes / (480 * 270)).toBeLessThan(3);
});
