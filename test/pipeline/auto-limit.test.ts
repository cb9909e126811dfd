import { expect, test, vi } from 'vitest';
import { finalFrames } from '../../src/clip/frames.js';
import { selectTimes } from '../../src/clip/selection.js';
import { findMiniature } from '../../src/escape/locate/miniature.js';
import { quickestMachine } from '../../src/kernel/backends/native/gmp.js';
import { numbersOf, runner, sceneOf } from '../in-thread.js';

// The true bound takes seconds to reach.
vi.mock('../../src/escape/picture.js', async (actual) => {
  const real = await actual();
  return { ...real, ESCAPE_LIMITS: { ...real.ESCAPE_LIMITS, blaSteps: 2 ** 17 } };
});

async function chosenFor(scene) {
  const notes = [];
  const listener = { note: (text) => notes.push(text) };
  const [frame] = await finalFrames(selectTimes(sceneOf(scene), [0]), runner, listener);
  return { limit: frame.pictures[0].value.dynamics.iterations, notes };
}

test('leaps take the limit far past the steps that an orbit can take one by one', async () => {
  const near = {
    re: '-0.743643887037158704752191506114774',
    im: '0.131825904205311970493132056385139',
  };
  const { center, zoom } = findMiniature(
    { center: near, zoom: '1e22', power: 2, maxPeriod: 1e4 },
    quickestMachine(),
  )!;
  const scene = { size: '48x32', view: { center: [center.re, center.im], zoom } };
  const { limit, notes } = await chosenFor(scene);
  const counts = (await numbersOf({ ...scene, iterations: 1e9 })).filter(Number.isFinite);
  const lateFor = (most) => counts.filter((count) => count > most).length / (48 * 32);
  expect(lateFor(2 ** 17)).toBeGreaterThan(0.01);
  expect(lateFor(limit)).toBeLessThan(0.006);
  expect(notes).toEqual([]);
});

test('a limit that cannot be passed is told, with the share that it leaves undecided', async () => {
  // An orbit from 1/4 + ε takes π/√ε steps, which is a million here.
  const scene = {
    size: '16x9',
    view: { center: '0.25000000001', zoom: 1e18 },
    color: { by: 'period' },
  };
  const { notes } = await chosenFor(scene);
  expect(notes).toEqual([expect.stringMatching(/stops at 131,072 .* 100% of a picture undecided/)]);
});
