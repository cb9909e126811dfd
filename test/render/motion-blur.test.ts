import { expect, it } from 'vitest';
import { numbersOf, pixelsOf, render } from '../in-thread.js';

const linear = (level) => (level <= 0.04045 ? level / 12.92 : ((level + 0.055) / 1.055) ** 2.4);
const lightOf = async (scene, seconds) =>
  Array.from(await render(scene, 'rgb16', seconds), (level: number) => linear(level / 65535));

const [WIDTH, HEIGHT, MARGIN] = [96, 64, 8];
const clip = (from, to, more = {}) => ({
  size: `${WIDTH}x${HEIGHT}`,
  fps: 10,
  iterations: 200,
  view: { center: '-0.75+0.1i', zoom: 8, rotate: 30, ...from },
  keyframes: [{ at: 1, view: to, ...more }],
});

/** The root mean square of the difference, away from the edges that light enters by. */
function distance(a, b) {
  const inner = [...a.keys()].filter((n) => {
    const [x, y] = [Math.floor(n / 3) % WIDTH, Math.floor(n / 3 / WIDTH)];
    return Math.min(x, y, WIDTH - 1 - x, HEIGHT - 1 - y) >= MARGIN;
  });
  return Math.sqrt(inner.reduce((sum, n) => sum + (a[n] - b[n]) ** 2, 0) / inner.length);
}

it.each([
  ['a zoom', clip({}, { zoom: 100 })],
  ['a pan', clip({}, { center: '-0.4+0.5i' })],
  ['a flipped zoom, turn and pan', clip({ flip: true }, { zoom: 30, rotate: 120, center: -0.8 })],
  ['a deep spiral', clip({ center: 'i', zoom: 1e40 }, { zoom: 8e40, rotate: -60 })],
])('%s is blurred as the mean of the frames within the shutter', async (_, scene) => {
  const mean = new Array(3 * WIDTH * HEIGHT).fill(0);
  for (let n = 0; n < 12; n++) {
    const light = await lightOf(scene, 0.45 + (0.1 * (n + 0.5)) / 12);
    light.forEach((value, at) => (mean[at] += value / 12));
  }
  const errorAt = async (open) =>
    distance(await lightOf({ ...scene, 'motion-blur': open }, 0.5), mean);
  // Detail finer than a pixel is lost to a frame, and leaves an error at any shutter.
  expect(await errorAt(1)).toBeLessThan((await errorAt(0)) / 2.5);
  expect(await errorAt(1)).toBeLessThan(await errorAt(0.7));
});

it.each([
  ['a camera at rest', clip({}, {}, { power: 3 }), 0.5],
  ['the frame of a cut', clip({}, { zoom: 1e4 }, { ease: 'hold' }), 1],
])('%s stays sharp', async (_, scene, seconds) => {
  const blurred = await pixelsOf({ ...scene, 'motion-blur': true }, seconds);
  expect(blurred).toEqual(await pixelsOf(scene, seconds));
});

it('an even picture stays even to its edges, and numbers are not blurred', async () => {
  const inside = { ...clip({ center: -0.1, zoom: 50 }, { zoom: 1e9 }), color: { inside: 'teal' } };
  expect(await pixelsOf({ ...inside, 'motion-blur': 1 }, 0.5)).toEqual(await pixelsOf(inside, 0.5));
  const zoom = clip({}, { zoom: 100 });
  expect(await numbersOf({ ...zoom, 'motion-blur': 1 }, 0.5)).toEqual(await numbersOf(zoom, 0.5));
});
