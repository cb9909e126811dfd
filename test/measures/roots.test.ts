import { expect, test } from 'vitest';
import { openBackend } from '../../src/pipeline/backends/open-backend.js';
import { checkedJob } from '../../src/pipeline/farm/checks.js';
import { pack, unpack } from '../../src/pipeline/farm/protocol.js';
import { jobOf } from '../gpu/adapter.js';
import { numbersOf, runner, sceneOf } from '../in-thread.js';
import { nativeTest } from '../native/compilers.js';
import * as plain from '../plain.js';

const newton = (f: string, more = {}) => ({ map: 'newton', function: f, antialias: 1, ...more });

/** The hue of the basin that holds a point. */
async function hueAt(scene, center: plain.C, seconds = 0): Promise<number> {
  const [hue] = await numbersOf({ ...scene, size: '1x1', view: { center } }, seconds);
  return hue;
}

const huesAt = (scene, points: plain.C[]) => Promise.all(points.map((z) => hueAt(scene, z)));
const apart = (a: number, b: number): number => Math.min(Math.abs(a - b), 1 - Math.abs(a - b));
const leastGap = (hues: number[]): number =>
  Math.min(...hues.flatMap((hue, n) => hues.slice(0, n).map((other) => apart(hue, other))));

const ring = (count: number, radius: number, center: plain.C = [0, 0]): plain.C[] =>
  Array.from({ length: count }, (_, n) =>
    plain.add(center, plain.polar(radius, (2 * Math.PI * n) / count)),
  );
const reals = (...values: number[]): plain.C[] => values.map((x) => [x, 0]);

test.each<[string, string, plain.C[]]>([
  ['around a root at 0', 'z^5 - z', [[0, 0], ...ring(4, 1)]],
  ['on one ray', '(z - 1)*(z - 3.618)*(z - 6.236)', reals(1, 3.618, 6.236)],
  ['in two clusters', '(z^2 - 1)*(z^2 - 1.002001)', reals(1, -1, 1.001, -1.001)],
  ['far from 0', '(z - 30000i)^5 - 1', ring(5, 1, [0, 30000])],
  ['very near to 0', 'z^3 - 1e-9', ring(3, 1e-3)],
  ['on two rings', '(z^4 - 1)*(z^4 - 170)', [...ring(4, 1), ...ring(4, 170 ** 0.25)]],
])('roots %s are at least half as far apart in hue as they could be', async (_, f, roots) => {
  expect(leastGap(await huesAt(newton(f), roots))).toBeGreaterThan(0.5 / roots.length);
});

test.each<[string, plain.C[]]>([
  ['(z - 4)^20 - 1', ring(20, 1, [4, 0])],
  ['sin(1.2*z)', reals(...Array.from({ length: 15 }, (_, n) => ((n - 7) * Math.PI) / 1.2))],
])('each of the many roots of %s differs from its neighbors', async (f, roots) => {
  const hues = await huesAt(newton(f), roots);
  for (let n = 2; n < hues.length; n++)
    expect(leastGap(hues.slice(n - 2, n + 1))).toBeGreaterThan(1 / 24);
});

test('roots of unity keep about their angles, also while the power moves', async () => {
  const scene = { map: 'newton', keyframes: [{ at: '4s', power: 7 }] };
  for (const [seconds, power] of [
    [0, 3],
    [2, 5],
    [4, 7],
  ])
    for (const [n, root] of ring(power, 1).entries())
      expect(apart(await hueAt(scene, root, seconds), n / power)).toBeLessThan(0.01);
});

test('a root keeps its hue while the view and another root move', async () => {
  const scene = newton('(z - 1)*(z - 3.618)*(z - a)', {
    params: { a: -1 },
    keyframes: [{ at: '2s', params: { a: '-2 + i' }, view: { zoom: 1000 } }],
  });
  const times = Array.from({ length: 21 }, (_, n) => n / 10);
  const [still, other, moving] = await Promise.all(
    [() => [1, 0], () => [3.618, 0], (t) => [-1 - t / 2, t / 2]].map((rootAt) =>
      Promise.all(times.map((t) => hueAt(scene, rootAt(t) as plain.C, t))),
    ),
  );
  times.slice(1).forEach((_, n) => {
    expect(still[n + 1]).toBeCloseTo(still[0], 9);
    expect(apart(moving[n + 1], moving[n])).toBeLessThan(0.05);
    expect(leastGap([still[n], other[n], moving[n]])).toBeGreaterThan(1 / 6);
  });
});

nativeTest('chosen hues are the same on a farm, in native code', async () => {
  const job = jobOf(newton('z^5 - z', { size: '16x12' }));
  const { result } = await (await openBackend('cpu'))(checkedJob(unpack(pack(job), 'own')));
  expect(result).toEqual(await runner.run(job));
});

test('what is derived is no key', () => {
  expect(() => sceneOf('color: { by: root, twist: 2 }')).toThrow('twist');
});

/** z − sin z and 1 − cos z by their series, which do not cancel near 0. */
function sineStep(z: plain.C): plain.C {
  if (Math.hypot(...z) > 1)
    return plain.div(plain.sub(z, plain.sin(z)), plain.sub([1, 0], plain.cos(z)));
  let [term, f, slope]: plain.C[] = [plain.scale(plain.mul(z, z), 0.5), [0, 0], [0, 0]];
  for (let n = 3; n < 25; n += 2) {
    slope = plain.add(slope, term);
    term = plain.scale(plain.mul(term, z), 1 / n);
    f = plain.add(f, term);
    term = plain.scale(plain.mul(term, z), -1 / (n + 1));
  }
  return plain.div(f, slope);
}

/** f / f′ is 1 / Σ m / (z − root), which is exact at a root of any multiplicity m. */
const factoredStep =
  (...roots: [number, number][]) =>
  (z: plain.C): plain.C =>
    plain.div(
      [1, 0],
      roots.map(([root, m]) => plain.div([m, 0], plain.sub(z, [root, 0]))).reduce(plain.add),
    );

test.each<[string, (z: plain.C) => plain.C]>([
  ['z^4 - 5*z^3 + 6*z^2 + 4*z - 8', factoredStep([2, 3], [-1, 1])],
  ['z^5 - 4*z^4 + 6*z^3 - 4*z^2 + z', factoredStep([1, 4], [0, 1])],
  ['z^4 - 2*z^2 + 1', factoredStep([1, 2], [-1, 2])],
  ['sin(z) - z', sineStep],
])('at the multiple root of %s, counts are those of steps that do not cancel', async (f, step) => {
  const view = { center: [0.3, 0.1], zoom: 1.5 };
  const counts = await numbersOf(newton(f, { size: '24x16', view, color: { by: 'iterations' } }));
  const errors = plain.pixelCenters(24, 16, [0.3, 0.1], 1.5).map((z, n) => {
    let count = 1;
    for (; Math.hypot(...step(z)) >= 1e-6; count++) z = plain.sub(z, step(z));
    return Math.abs(counts[n] - count);
  });
  expect(Math.max(...errors)).toBeLessThanOrEqual(1);
  expect(plain.mean(errors)).toBeLessThan(0.05);
});
