import { expect, test } from 'vitest';
import { paceOf, steadied } from '../../src/cli/starts/pace.js';
import { parseScene, valuesAt } from '../../src/index.js';

const STOPS = [{ depth: 6 }, { depth: 20, fastest: 1.5 }, { depth: 50 }];

/** The scene of a pace, and its speed at any time in doublings a second. */
function zoomOf(duration?: number, stops = STOPS) {
  const { lines, keyframes: legs } = paceOf(stops, duration);
  const keyframes = legs.map(
    ({ at, ease }, n) =>
      `  - { at: ${at}, view: { zoom: ${10 ** stops[n].depth} }, ease: ${ease} }`,
  );
  const scene = parseScene(
    [lines, 'view: { center: i, zoom: 1 }', 'keyframes:', ...keyframes].join('\n'),
  );
  const octavesAt = (seconds) => Math.log2(Number(valuesAt(scene, seconds).view.zoom));
  const speedAt = (seconds) => (octavesAt(seconds + 0.01) - octavesAt(seconds)) / 0.01;
  return { lines, scene, octavesAt, speedAt, times: legs.map(({ at }) => parseFloat(at)) };
}

test('a zoom slows at each sight without a jolt, keeps to its limits, and needs no blur', () => {
  const { lines, speedAt, times } = zoomOf();
  const [first, second, end] = times;
  for (const sight of [first, second]) {
    expect(speedAt(sight)).toBeGreaterThan(0.2);
    expect(speedAt(sight)).toBeLessThan(0.5);
    expect(speedAt(sight - 0.01)).toBeCloseTo(speedAt(sight), 1);
  }
  expect(speedAt((first + second) / 2)).toBeCloseTo(1.5, 1);
  expect(speedAt((second + end) / 2)).toBeGreaterThan(2);
  expect(speedAt((second + end) / 2)).toBeLessThan(3);
  expect(lines).not.toMatch(/motion-blur/);
});

test('a duration is kept exactly, and a short one brings blur', () => {
  expect(zoomOf(300).scene.duration).toBe(300);
  expect(zoomOf(300).lines).not.toMatch(/motion-blur/);
  expect(zoomOf(20).scene.duration).toBe(20);
  expect(zoomOf(20).lines).toMatch(/motion-blur: 0\.\d/);
});

test('a duration that is too short is refused, with one that will do', () => {
  const stops = [{ depth: 1000 }];
  const least = () => {
    try {
      return void paceOf(stops, 1);
    } catch (error) {
      return Number(/at least (\d+)s/.exec(error.message)![1]);
    }
  };
  expect(paceOf(stops, least()).lines).toContain(`duration: ${least()}s`);
});

test('a flash in a long leg gets a stop of its own, and the luma then changes by under 30 levels in a third of a second', () => {
  const lumaAt = (depth) => 100 + 80 * Math.exp(-(((depth - 31) / 0.15) ** 2));
  const stops = steadied([{ depth: 50 }], lumaAt);
  expect(stops.some(({ depth }) => Math.abs(depth - 31) < 0.3)).toBe(true);
  const { scene, octavesAt } = zoomOf(undefined, stops);
  const lumas = Array.from({ length: 6 * scene.duration }, (_, n) =>
    lumaAt(octavesAt(n / 6) / Math.log2(10)),
  );
  expect(Math.max(...lumas)).toBeGreaterThan(175);
  expect(Math.max(...lumas.slice(2).map((luma, n) => Math.abs(luma - lumas[n])))).toBeLessThan(30);
  expect(scene.duration).toBeLessThan(1.75 * zoomOf(undefined, [{ depth: 50 }]).scene.duration);
});
