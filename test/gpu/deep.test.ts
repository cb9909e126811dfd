import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { requestOf } from '../../src/escape/deep/request.js';
import { runner } from '../in-thread.js';
import { compare as compareAll, doomed, gpuTest, jobOf, openGpu, renderAll } from './adapter.js';

const compare = (scene, error: number) => compareAll(scene, { error });

const still = (scene, center, zoom, color) => ({
  size: '24x18',
  antialias: 1,
  iterations: 600,
  bailout: 4,
  ...scene,
  view: { center, zoom, rotate: 30, flip: true },
  color,
});
const WHOLE = { by: 'iterations', shade: 0 };

/** Each center is on the boundary at every depth. */
const PLACES: [string, object, string | number][] = [
  ['mandelbrot', {}, 'i'],
  ['burning-ship', { map: 'burning-ship' }, -2],
  ['lambda, whose pivot is 1/2', { map: 'lambda' }, 4],
  ['a cubic formula', { map: 'z^3 - a*z + c', params: { a: 3 }, z0: 1 }, 0],
  ['another z0', { z0: 1 }, -2],
  ['a Julia set', { julia: 'i' }, 'i'],
  ['a hybrid', { map: ['mandelbrot', 'celtic', 'burning-ship'] }, -2],
];

gpuTest.each(PLACES)('counts agree from zoom 1e5 to 1e400: %s', async (_, scene, center) => {
  for (const zoom of [1e5, 1e10, 1e30, 1e50, '1e400'])
    await compare(still({ iterations: 3000, ...scene }, center, zoom, WHOLE), 0);
});

gpuTest.each([0, 1].map((n) => PLACES[n]))(
  'shading and distances agree at 1e100: %s',
  async (_, scene, center) => {
    await compare(still(scene, center, 1e100, { by: 'smooth', shade: 1 }), 1e-3);
    await compare(still(scene, center, 1e100, { by: 'distance' }), 1e-2);
  },
);

gpuTest("a Julia set's critical point, where offsets are squared, stays in range", async () => {
  await compare(still({ julia: 'i' }, 0, 1e30, WHOLE), 0);
  await compare(still({ julia: 'i' }, 0, 1e30, { by: 'distance' }), 1e-2);
});

gpuTest('a reference that escapes before the pixels do still serves', async () => {
  await compare(still({}, [1.4e-30, `1.${'0'.repeat(29)}145`], 1e30, WHOLE), 0);
});

gpuTest('a reference that closes on a miniature set serves all the way down to it', async () => {
  // The set of period 25 nearest to −2, by Newton's method in units of 2^−200.
  const one = 1n << 200n;
  let c = -2n * one + (((14_804n * one) / 1000n) >> 50n);
  for (let round = 0; round < 12; round++) {
    let [z, dz] = [0n, 0n];
    for (let n = 0; n < 25; n++) [z, dz] = [(z * z) / one + c, (2n * z * dz) / one + one];
    c -= (z * one) / dz;
  }
  const center = `-1.${((-c - one) * 10n ** 50n) / one}`;
  const keyframes = [
    { at: 0, view: { center, zoom: 1e5 } },
    { at: 1, view: { center, zoom: 1e29 } },
  ];
  const scene = {
    size: '24x18',
    antialias: 1,
    fps: 6,
    duration: 1.2,
    iterations: 600,
    bailout: 4,
    color: WHOLE,
  };
  const { numbers, count } = await compare({ ...scene, keyframes }, 0);
  expect(count('reference')).toBe(1);
  expect(numbers).toContain(Infinity);
});

gpuTest("a cubic's critical point, where offsets are cubed, stays in range", async () => {
  const julia = [0.3406250193166066, 1.2712298784187062];
  await compare(still({ map: 'z^3 + c', julia }, 0, 1e5, WHOLE), 0);
});

gpuTest('a center on the escape radius has its side told', async () => {
  await compare(still({ bailout: 2 }, -2, 1e20, WHOLE), 0);
});

const ZOOM = readFileSync('scenes/zoom.yaml', 'utf8');

gpuTest.each([
  ['exact', 'fps: 0.5\nantialias: 1', 'tile'],
  ['reused', 'fps: 16\nantialias: 2', 'texture'],
])('the GPU takes all of scenes/zoom.yaml, %s', async (how, settings, kind) => {
  const device = await openGpu();
  const scene = `${ZOOM}size: 12x8\n${settings}`;
  const { count } = await renderAll(scene, device, ['rgb8'], how === 'reused');
  expect([...device.backends]).toEqual(['gpu']);
  expect(count(kind)).toBeGreaterThan(5);
  expect(count('reference')).toBe(1);
});

gpuTest('a reference crosses to the device once', async () => {
  const job = jobOf(still({ iterations: 5000 }, 'i', 1e100, WHOLE));
  const reference = await runner.run({
    kind: 'reference',
    ...requestOf(job.picture, job.size, true),
  });
  const device = await openGpu();
  await device.run({ ...job, reference });
  const first = device.traffic.bytes;
  await device.run({ ...job, reference });
  expect(2 * first - device.traffic.bytes).toBeGreaterThan(reference.blocks.byteLength / 2);
});

test('where doubles suffice, only a GPU that will take the frame is given a reference', async () => {
  const [scene, formats] = [still({}, 'i', 1e8, { shade: 1 }), ['rgb8', 'numbers']];
  const plain = await renderAll(scene, runner, formats);
  expect(plain.count('reference')).toBe(0);
  const refused = await renderAll({ ...scene, bailout: 1e30 }, await openGpu(doomed()), formats);
  expect(refused.count('reference')).toBe(0);

  const redone = await renderAll(scene, await openGpu(doomed(), 'auto'), formats);
  expect(redone.count('reference')).toBe(1);
  expect([redone.numbers, redone.rgb8]).toEqual([plain.numbers, plain.rgb8]);
});
