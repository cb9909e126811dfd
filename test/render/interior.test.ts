import { expect, test } from 'vitest';
import { CpuArena } from '../../src/kernel/backends/cpu-arena.js';
import { channelOf } from '../../src/kernel/measures/measurer.js';
import { InteriorSkipper } from '../../src/escape/sampling/interior.js';
import { allocateField } from '../../src/escape/sampling/sampler.js';
import * as plain from '../plain.js';

const LIMIT = 300;

test.each<[string, number, number, plain.C, number, number]>([
  ['within a bulb', 64, 64, [-1, 0], 20, 0.07],
  ['across the edge of the cardioid', 64, 64, [0.28, 0.2], 20, 0.4],
  ['over a valley, in a grid that halves unevenly', 51, 37, [-0.75, 0.1], 15, 0.6],
  ['in a single row', 40, 1, [-1.2, 0], 1, 1],
  ['around the whole set', 64, 64, [-0.6, 0], 1, 1],
])('gives every count, and spares inside orbits, %s', (_, columns, rows, center, zoom, share) => {
  const points = plain.pixelCenters(columns, rows, center, zoom);
  const countAt = (n) => plain.escapeCount(plain.quadratic, [0, 0], points[n], LIMIT, 2);
  const arena = new CpuArena();
  const places = arena.floatsOf([...points.keys()]);
  const samples = { ...allocateField(arena, points.length, 2), u: places, v: places };
  const inside = new Set();
  new InteriorSkipper(arena, 2).run(samples, columns, (some) => {
    const [{ count, u }, value, other] = [some, channelOf(some, 0), channelOf(some, 1)];
    for (let n = 0; n < count; n++) {
      [value[n], other[n]] = [countAt(u[n]), u[n]];
      if (value[n] === Infinity) inside.add(u[n]);
    }
  });

  const expected = points.map((_, n) => countAt(n));
  expect([...channelOf(samples, 0)]).toEqual(expected);
  expect(expected.every((count, n) => count === Infinity || channelOf(samples, 1)[n] === n)).toBe(
    true,
  );
  expect(inside.size).toBeLessThanOrEqual(
    share * expected.filter((count) => count === Infinity).length,
  );
});
