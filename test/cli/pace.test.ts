import { expect, test } from 'vitest';
import { paceOf } from '../../src/cli/starts/pace.js';
import { parseScene, valuesAt } from '../../src/index.js';
import { fastestBetween } from '../../src/pipeline/explore/brightness.js';

const STOPS = [{ depth: 6 }, { depth: 20, fastest: 1.5 }, { depth: 50 }];

/** The scene of a pace, and its speed at any time in doublings a second. */
function zoomOf(duration?: number) {
  const { lines, legs } = paceOf(STOPS, duration);
  const keyframes = legs.map(
    ({ at, ease }, n) => `  - { at: ${at}, view: { zoom: 1e${STOPS[n].depth} }, ease: ${ease} }`,
  );
  const scene = parseScene(
    [lines, 'view: { center: i, zoom: 1 }', 'keyframes:', ...keyframes].join('\n'),
  );
  const octavesAt = (seconds) => Math.log2(Number(valuesAt(scene, seconds).view.zoom));
  const speedAt = (seconds) => (octavesAt(seconds + 0.01) - octavesAt(seconds)) / 0.01;
  return { lines, scene, speedAt, times: legs.map(({ at }) => parseFloat(at)) };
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

test('the top speed halves when the brightness changes twice as steeply', () => {
  const rampOf = (step) => Array.from({ length: 31 }, (_, n) => step * n);
  expect(fastestBetween(rampOf(4), 0, 3) / fastestBetween(rampOf(8), 0, 3)).toBeCloseTo(2, 6);
  expect(fastestBetween(rampOf(0), 0, 3)).toBe(Infinity);
});
