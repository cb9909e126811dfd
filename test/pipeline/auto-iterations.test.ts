import { expect, test } from 'vitest';
import { finalFrames } from '../../src/clip/frames.js';
import { selectTimes } from '../../src/clip/selection.js';
import { autoIterations } from '../../src/escape/defaults.js';
import { timeOfFrame } from '../../src/timeline/frame-at.js';
import { everyFrame, numbersOf, runner, sceneOf } from '../in-thread.js';
import * as plain from '../plain.js';

/** Each frame's iterations, with those that its zoom alone gives, and the jobs that choosing took. */
async function chosenFor(values) {
  const scene = sceneOf({ size: '64x36', ...values });
  const jobs = [];
  const counting = { ...runner, run: (job) => (jobs.push(job), runner.run(job)) };
  const raised = await finalFrames(everyFrame(scene), counting);
  const pictures = raised.map((frame) => frame.pictures[0].value);
  return {
    chosen: pictures.map(({ dynamics }) => dynamics.iterations),
    least: pictures.map(({ view }) => Math.round(autoIterations(view.zoom))),
    jobs,
  };
}

test.each([
  // An orbit from 1/4 + ε escapes after about π/√ε steps, and one from −3/4 + εi after π/ε.
  ['past the cusp', [0.25000002, 0], 1e12],
  ['in the neck', [-0.75, 2e-4], 1e9],
  ['across the edge of the neck', [-0.75, 4e-3], 2e5],
])('next to none of a view %s is wrongly inside', async (_, center, zoom) => {
  const scene = { size: '32x18', view: { center, zoom }, color: { by: 'iterations' } };
  const {
    chosen: [limit],
    least: [least],
  } = await chosenFor(scene);
  const exact = plain
    .pixelCenters(32, 18, center, zoom)
    .map((c) => plain.escapeCount(plain.quadratic, [0, 0], c, 4 * limit, 2));
  const lateFor = (most) =>
    exact.filter((count) => count > most && count < Infinity).length / exact.length;
  expect(lateFor(least)).toBeGreaterThan(0.01);
  expect(lateFor(limit)).toBeLessThan(0.005);
  expect((await numbersOf(scene)).some((count) => count > least && count < Infinity)).toBe(true);
});

test.each([
  ['the whole set', {}],
  [
    'the chaos within the Burning Ship',
    { map: 'burning-ship', view: { center: [-0.5, -0.5], zoom: 0.8 } },
  ],
  ['a view inside a bulb', { view: { center: -1, zoom: 100 } }],
  ['a deep view inside the cardioid', { view: { center: '0.1+0.2i', zoom: 1e20 } }],
  ['a deep view inside a Julia set', { julia: -1, view: { center: '0.1+0.2i', zoom: 1e20 } }],
  ['a deep filament', { view: { center: 'i', zoom: 1e100 } }],
])('%s keeps the iterations of its zoom, after a short look', async (_, scene) => {
  const { chosen, least, jobs } = await chosenFor(scene);
  expect(chosen).toEqual(least);
  expect(jobs.filter(({ kind }) => kind === 'iterationProbe').length).toBeLessThanOrEqual(4);
});

test('a few late escapes among chaotic orbits raise the limit only a little', async () => {
  const view = { center: '-1.7625-0.028i', zoom: 160 };
  const { chosen, least } = await chosenFor({ map: 'burning-ship', view });
  expect(chosen[0] / least[0]).toBeLessThan(10);
});

test('stated iterations are left alone, and take no look', async () => {
  const { chosen, jobs } = await chosenFor({
    iterations: 50,
    view: { center: [-0.75, 2e-4], zoom: 1e9 },
  });
  expect([chosen, jobs]).toEqual([[50], []]);
});

test('the limit moves smoothly through a clip, and one frame alone has the same', async () => {
  const scene = { view: { center: [-0.75, 3e-4] }, keyframes: [{ at: 4, view: { zoom: 1e9 } }] };
  const { chosen, least, jobs } = await chosenFor(scene);
  expect([chosen[0], chosen.at(-1) > least.at(-1)]).toEqual([least[0], true]);
  chosen
    .slice(1)
    .forEach((limit, n) => expect(Math.abs(Math.log(limit / chosen[n]))).toBeLessThan(0.5));
  expect(new Set(jobs.map(({ picture }) => picture.view.zoom.exponent)).size).toBe(9);
  const whole = sceneOf({ size: '64x36', ...scene });
  const [alone] = await finalFrames(selectTimes(whole, [timeOfFrame(whole, 100)]), runner);
  expect(alone.pictures[0].value.dynamics.iterations).toBe(chosen[100]);
});
