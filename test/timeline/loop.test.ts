import { expect, test } from 'vitest';
import { describeAt } from '../../src/timeline/describe.js';
import { parseScene } from '../../src/node/load.js';
import { pixelsOf } from '../in-thread.js';

const looping = (rest: string) => `size: 24x16\nduration: 6s\nloop: true\n${rest}`;
const powerIn = (text: string) => {
  const scene = parseScene(text);
  return (seconds: number) => (describeAt(scene, seconds) as { power: number }).power;
};

test('every value returns, so the picture at the end is the first', async () => {
  const scene = looping(`params: { a: 1 }
map: z^k + a*c
text: { title: { say: a, size: 0.5 } }
keyframes:
  - at: 4s
    power: 3
    params: { a: 1.2 }
    view: { center: -0.7+0.2i, zoom: 9, rotate: 40 }
    color: { palette: ember, layers: { top: { by: stripes, opacity: 0.2 } } }
    text: { title: { color: red } }`);
  const [first, middle, last] = await Promise.all([0, 3, 6].map((at) => pixelsOf(scene, at)));
  expect(last).toEqual(first);
  expect(middle).not.toEqual(first);
  expect(powerIn(scene)(5)).toBe(2.5);
});

test('smooth keeps its speed through the seam', () => {
  const power = powerIn(
    looping(`power: 3
keyframes: [{ at: 1s, power: 4, ease: smooth }, { at: 4s, power: 2, ease: smooth }]`),
  );
  const step = 1e-6;
  // The harmonic mean of the speeds on either side, which are 1 and 1/2.
  expect((power(step) - power(0)) / step).toBeCloseTo(2 / 3, 4);
  expect((power(6) - power(6 - step)) / step).toBeCloseTo(2 / 3, 4);
});

test.each([
  ['view: { rotate: 720 }', ''],
  ['color: { offset: 1 }', ''],
  ['color: { offset: 2 }', 'color: { palette: inferno }\n'],
  ['julia: 0.50 + 1e0i', 'julia: 0.5+i\n'],
])('%s at the end is the start again', async (value, top) => {
  const scene = looping(`${top}keyframes: [{ at: 100%, ${value} }]`);
  const [first, last] = await Promise.all([0, 6].map((at) => pixelsOf(scene, at)));
  expect(Math.max(...last.map((level, n) => Math.abs(level - first[n])))).toBeLessThanOrEqual(1);
});

test.each([
  ['at: 6s, power: 3', /in a loop, power must end as it starts\. Set a duration above 6s/],
  ['at: 7s, power: 2', /Set a duration above 7s/],
  ['at: 6s, view: { rotate: 90 }', /a multiple of 360/],
  ['at: 6s, color: { offset: 1, palette: inferno }', /a multiple of 2/],
])('{ %s } leaves no way back', (keyframe, message) => {
  expect(() => parseScene(looping(`keyframes: [{ ${keyframe} }]`))).toThrow(message);
});

test.each([
  ['julia: exp(2*pi*i*u), view.rotate: 360*u, view.zoom: 2 + sin(2*pi*u)', 0],
  ['julia: exp(pi*i*u), view.rotate: 90*u, view.zoom: 2 + u', 3],
])('the drives { %s } have %i seams', (drives, count) => {
  const { warnings } = parseScene(looping(`drive: { ${drives} }`));
  expect(warnings).toEqual(Array(count).fill(expect.stringContaining('the loop has a seam')));
});
