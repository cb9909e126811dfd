import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { log10Of } from '../../src/numeric/decimal-text.js';
import { misiurewiczNear } from '../../src/escape/locate/misiurewicz.js';
import { numbersOf, pixelsOf } from '../in-thread.js';
import { workspace } from './command.js';

async function found(flags: string) {
  const { run, folder } = workspace({});
  const { code, stderr } = await run(`new a ${flags}`);
  expect(code, stderr).toBe(0);
  const text = readFileSync(join(folder, 'a.yaml'), 'utf8');
  return { text, stderr, scene: { ...parse(text), size: '64x48', 'motion-blur': 0 } };
}

const shareInside = (counts: Float64Array) =>
  counts.filter((count) => count === Infinity).length / counts.length;

test('a dive passes other sets, shows detail all the way, and ends on a whole one at about its depth', async () => {
  const { text, scene } = await found('--dive 1e40 --seed 1 --duration 1:30');
  const { at, view } = scene.keyframes.at(-1);
  expect(scene.duration).toBe('90s');
  expect(text).toMatch(
    /# passes a miniature set of period \d+[^]*# the pattern is doubled[^]*# ends on/,
  );
  expect(shareInside(await numbersOf(scene, parseFloat(scene.keyframes[0].at)))).toBeGreaterThan(
    0.01,
  );
  expect(Math.abs(log10Of(String(view.zoom).replace('+', '')) - 40)).toBeLessThan(3);
  for (const share of [0.2, 0.5, 0.8]) {
    const counts = await numbersOf(scene, share * parseFloat(at));
    expect(shareInside(counts)).toBeLessThan(0.05);
    expect(new Set(counts.map(Math.round)).size).toBeGreaterThan(20);
  }
  // The set's area is 1.507, and the view is 4 high.
  const area = shareInside(await numbersOf(scene, parseFloat(at))) * 4 * 4 * (64 / 48);
  expect(area / 1.507).toBeCloseTo(1, 0.7);
});

test("an endless zoom's end is its start, and the seed that it tells finds it again", async () => {
  const { text, stderr } = await found('--endless');
  expect((await found(`--endless ${/--seed \d+/.exec(stderr)![0]}`)).text).toBe(text);

  const { scene } = await found('--endless --seed 2');
  const seconds = parseFloat(scene.duration);
  const [first, second, end] = await Promise.all(
    // The end's pixels are turned against the start's, so they sample other points.
    [0, 1 / 30, seconds].map((at) => pixelsOf({ ...scene, antialias: 6 }, at)),
  );
  const gap = (other: Uint8Array) =>
    first.reduce((sum, level, n) => sum + Math.abs(level - other[n]), 0);
  expect(gap(end)).toBeLessThan(gap(second) / 4);
});

test('i is a Misiurewicz point: 0, i, then −1 + i and −i in turn, with the multiplier 4 + 4i', () => {
  const [point] = misiurewiczNear({ re: 0.002, im: 1.001 }, 0.005);
  expect(point).toMatchObject({
    center: { re: expect.closeTo(0, 14), im: expect.closeTo(1, 14) },
    preperiod: 2,
    period: 2,
  });
  expect(point.multiplier.toComplex()).toEqual({
    re: expect.closeTo(4, 10),
    im: expect.closeTo(4, 10),
  });
});

test.each([
  ['--dive 10', /from 1e5 to 1e\d+/],
  ['--dive deep', /not a number/],
  ['--dive 1e20 --endless', /cannot be used with/],
  ['--dive 1e20 --duration soon', /--duration takes a time/],
  ['--duration 10s', /sets the length of a zoom/],
  ['--seed 3', /Add one of those/],
])('new %s is refused, and writes nothing', async (flags, message) => {
  const { run, folder } = workspace({});
  expect(await run(`new a ${flags}`)).toMatchObject({
    code: 2,
    stderr: expect.stringMatching(message),
  });
  expect(existsSync(join(folder, 'a.yaml'))).toBe(false);
});

test('an example brings its sound along', async () => {
  const { run, folder } = workspace({});
  await run('new films/a --from tune');
  expect(readFileSync(join(folder, 'films/tune.wav')).equals(readFileSync('scenes/tune.wav'))).toBe(
    true,
  );
});
