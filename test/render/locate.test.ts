import { Decimal } from 'decimal.js';
import { expect, test } from 'vitest';
import { quickestMachine } from '../../src/kernel/backends/native/gmp.js';
import { findMiniature, type Miniature } from '../../src/escape/locate/miniature.js';
import { parseScene } from '../../src/node/load.js';
import { workspace } from '../cli/command.js';

const find = (re: string, im: string, zoom: string, power = 2) =>
  findMiniature({ center: { re, im }, zoom, power, maxPeriod: 100_000 }, quickestMachine());

/** The moduli of z_1 … z_steps, up to an escape, at the point that stands for w in the copy. */
function moduli(found: Miniature, power: number, [u, v]: number[], steps: number): Decimal[] {
  const Big = Decimal.clone({ precision: found.center.re.length + 20 });
  const [cos, sin] = [Math.cos, Math.sin].map((f) => f((found.rotate * Math.PI) / 180));
  const a = new Big(u! * cos! - v! * sin!).div(found.zoom).plus(found.center.re);
  const b = new Big(u! * sin! + v! * cos!).div(found.zoom).plus(found.center.im);
  const all: Decimal[] = [];
  for (let [x, y] = [a, b]; all.length < steps;) {
    all.push(Decimal.hypot(x.toSD(9), y.toSD(9)));
    if (all.at(-1)!.gt(2)) break;
    let [p, q] = [x, y];
    for (let k = 1; k < power; k++) [p, q] = [p.mul(x).sub(q.mul(y)), p.mul(y).add(q.mul(x))];
    [x, y] = [p.add(a), q.add(b)];
  }
  return all;
}

test.each([
  ['-1.75', '0', '50', 3, -1.7548776662466927, 0],
  ['-0.16', '1.03', '100', 4, -0.15652016683375508, 1.0322471089228318],
  ['-1.94', '0', '500', 4, -1.9407998065294847, 0],
])('the view at %s + %si holds a known center', (re, im, zoom, period, x, y) => {
  const found = find(re, im, zoom)!;
  expect(found).toMatchObject({ period, isBulb: false });
  expect(Math.hypot(Number(found.center.re) - x, Number(found.center.im) - y)).toBeLessThan(1e-13);
});

test.each([
  ['0', '1', '1e20', 2],
  ['-2', '0', '1e200', 2],
  // A point whose orbit lands on a repelling cycle, so that miniature sets crowd around it.
  ['0.34062501931660664', '1.27122987841870624', '1e12', 3],
])('near %s + %si at %s, the center returns to 0 first at its period', (re, im, zoom, power) => {
  const found = find(re, im, zoom, power)!;
  const Big = Decimal.clone({ precision: 1000 });
  const away = Big.hypot(Big.sub(found.center.re, re), Big.sub(found.center.im, im));
  expect(away.mul(zoom).toNumber()).toBeLessThan(2);
  const orbit = moduli(found, power, [0, 0], found.period);
  expect(orbit).toHaveLength(found.period);
  expect(orbit.at(-1)!.lt(Decimal.min(...orbit.slice(0, -1)).mul(1e-15))).toBe(true);
});

test.each([
  ['0', '1', '1e9', 2, [-1, 0], [1, 0]],
  ['0.34062501931660664', '1.27122987841870624', '1e6', 3, [0, 1], [1, 0]],
])('the view framed near %s + %si is that of the whole set', (re, im, zoom, power, bulb, gap) => {
  const found = find(re, im, zoom, power)!;
  const steps = 30 * found.period;
  expect(moduli(found, power, bulb, steps)).toHaveLength(steps);
  expect(moduli(found, power, gap, steps).length).toBeLessThan(steps);
});

test('a bulb is told from a miniature set', () => {
  expect(find('-1.01', '0.01', '10')).toMatchObject({ period: 2, isBulb: true });
  expect(find('-0.12', '0.74', '20')).toMatchObject({ period: 3, isBulb: true });
});

test('a view outside the set, or deep inside it, has none', () => {
  expect([find('1', '1', '100'), find('-0.2', '0.1', '1e30')]).toEqual([undefined, undefined]);
});

test('the command prints a scene, or says why not', async () => {
  const { run } = workspace();
  const [found, none, wrong] = await Promise.all([
    run('locate -1.75+0i --zoom 50'),
    run('locate 1+i --zoom 50'),
    run('locate 0 --zoom 50 --power 1'),
  ]);
  expect(found.stdout).toContain('period: 3');
  const [center] = parseScene(found.stdout).tracks['view.center'];
  expect(center!.value).toEqual({ re: '-1.75487766624669', im: '0' });
  expect(none).toMatchObject({ code: 1, stdout: '', stderr: expect.stringContaining('no mini') });
  expect(wrong).toMatchObject({ code: 2, stderr: expect.stringContaining('power is from 2') });
});
