import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { checkDepth } from '../../src/clip/depth-limit.js';
import { runs } from '../fuzz/runs.js';
import { numbersOf, pixelsOf, sceneOf } from '../in-thread.js';
import { Big, type B } from '../plain-big.js';
import * as plain from '../plain.js';

const SIDE = 6;
const BAILOUT = 64;

interface Case {
  readonly scene: object;
  readonly center: B;
  /** The orbit of a point of the plane: its z0, its c and its step. */
  readonly orbit: (point: B) => [B, B, (z: B, c: B, n: number) => B];
}

const sceneFor = (
  big: Big,
  { scene, center }: Case,
  decades: number,
  iterations: number,
  side = SIDE,
) => ({
  size: `${side}x${side}`,
  antialias: 1,
  iterations,
  bailout: BAILOUT,
  view: { center: center.map(big.print), zoom: `1e${decades}` },
  color: { by: 'iterations' },
  ...scene,
});

/** Holds the counts to direct iteration, and the colors to the counts. Gives how many different counts there were. */
async function check(big: Big, subject: Case, decades: number, iterations: number, side = SIDE) {
  const scene = sceneFor(big, subject, decades, iterations, side);
  function countAt(point: B): number {
    const [z0, c, step] = subject.orbit(point);
    return big.escapeCount(step, z0, c, iterations, BAILOUT);
  }
  const [ours, pixels] = [await numbersOf(scene), await pixelsOf(scene)];
  const sound = Array.from(ours, (count, n) => {
    const point = big.pixel(subject.center, decades, side, n);
    const expected = countAt(point);
    // No renderer is held to a count that changes within a fiftieth of a pixel.
    const isChaotic = () =>
      [0, 1, 2, 3].some((corner) => countAt(big.pixel(point, decades + 2, 2, corner)) !== expected);
    return { count, expected, color: [...pixels.subarray(3 * n, 3 * n + 3)], isChaotic };
  });
  expect(sound.filter((pixel) => pixel.count !== pixel.expected && !pixel.isChaotic())).toEqual([]);
  // Colors may come from floats, which `.npy` output never does.
  const miscolored = sound.filter((pixel) => {
    const first = sound.find(({ expected }) => expected === pixel.expected)!;
    const differs = pixel.color.some((level, n) => Math.abs(level - first.color[n]) > 1);
    return differs && !pixel.isChaotic() && !first.isChaotic();
  });
  expect(miscolored).toEqual([]);
  const counts = new Set(sound.map(({ expected }) => expected));
  if (counts.size > 2)
    expect(new Set(sound.map(({ color }) => String(color))).size).toBeGreaterThan(1);
  return counts.size;
}

/** Polynomials whose coefficients are whole numbers of 10^−DIGITS, so that a formula states them exactly. */
const DIGITS = 12n;
const UNIT = 10n ** DIGITS;
const tenths = ([re, im]: number[]): B => [(BigInt(re) * UNIT) / 10n, (BigInt(im) * UNIT) / 10n];
const product = (a: B[], b: B[]): B[] =>
  Array.from({ length: a.length + b.length - 1 }, (_, power) =>
    a.reduce<B>(
      (sum, [x, y], n) => {
        const [u, v] = b[power - n] ?? [0n, 0n];
        return [sum[0] + (x * u - y * v) / UNIT, sum[1] + (x * v + y * u) / UNIT];
      },
      [0n, 0n],
    ),
  );
const withRoots = (leading: number[], roots: number[][]): B[] =>
  roots.reduce(
    (so, [re, im]) => product(so, [tenths([-re, -im]), tenths([10, 0])]),
    [tenths(leading)],
  );
const decimal = (units: bigint) => String(Number(units) / Number(UNIT));
const valueAt = (big: Big, terms: B[]) => {
  const exact = terms.map((term) => term.map((part) => (part * big.one) / UNIT) as B);
  return (z: B) => exact.reduceRight((sum, term) => big.add(big.mul(sum, z), term));
};

const point = fc.tuple(fc.integer({ min: -9, max: 9 }), fc.integer({ min: -9, max: 9 }));
const gap = (a: number[], b: number[]) => Math.hypot(a[0] - b[0], a[1] - b[1]) / 10;

/**
 * f(z) = β + a·(z − ζ)^order·(z − β) takes its critical point ζ to its repelling fixed point β. So ζ is on the
 * Julia set at every depth, and so is C in the plane of f(z) + (c − C)^weakness.
 */
const maps = fc
  .record({ critical: point, fixed: point, leading: point, place: point })
  .filter(
    ({ critical, fixed, leading }) => gap(critical, fixed) > 1.2 && gap(leading, [0, 0]) > 0.9,
  );

describe('random polynomials, centered on a critical point, match direct iteration', () => {
  // One kernel serves all the maps of a row, since their numbers are params.
  test.each([
    ['a cubic Julia set', 2, 0],
    ['a quintic Julia set', 4, 0],
    ['a cubic', 2, 1],
    ['a quartic that depends weakly on c', 3, 3],
  ])('%s', async (_, order, weakness) => {
    let lively = 0;
    const depths = [0, 1, 2, 4, 7, 13, 30, 120];
    const property = fc.asyncProperty(maps, async ({ critical, fixed, leading, place }) => {
      const inZ = withRoots(leading, [...Array(order).fill(critical), fixed]);
      inZ[0] = [inZ[0][0] + tenths(fixed)[0], inZ[0][1] + tenths(fixed)[1]];
      const inC =
        weakness > 0
          ? withRoots([10, 0], Array(weakness).fill(place))
          : [tenths([0, 0]), tenths([10, 0])];
      const named = (terms: B[], name: string) =>
        terms.map((term, n) => [`${name}${n}`, term.map(decimal)]);
      const sum = (terms: B[], name: string, of: string) =>
        terms.map((_, n) => `${name}${n}${n > 0 ? `*${of}^${n}` : ''}`).join(' + ');
      const scene = {
        map: `${sum(inZ, 'a', 'z')} + ${sum(inC, 'b', 'c')}`,
        params: Object.fromEntries([...named(inZ, 'a'), ...named(inC, 'b')]),
        ...(weakness > 0 ? { z0: critical.map((n) => n / 10) } : { julia: 0 }),
      };
      for (const decades of depths) {
        const loss = decades * (weakness || order);
        const big = new Big(loss + 40);
        const [f, g] = [valueAt(big, inZ), valueAt(big, inC)];
        const step = (z: B, c: B) => big.add(f(z), g(c));
        const [z0, c] = [critical, place].map((parts) => big.point(parts.map((n) => n / 10)));
        const subject: Case = {
          scene,
          center: weakness > 0 ? c : z0,
          orbit: (point) => (weakness > 0 ? [z0, point, step] : [point, [0n, 0n], step]),
        };
        if ((await check(big, subject, decades, 100 + 10 * loss)) > 2) lively++;
      }
    });
    await fc.assert(property, { ...runs(3), endOnFailure: true });
    expect(lively).toBeGreaterThan(0.8 * runs(3).numRuns * depths.length);
  });
});

describe('places that need more than their coordinates do', () => {
  const big = new Big(700);
  const { add, mul } = big;
  const [zero, i] = [big.point([0, 0]), big.point([0, 1])];
  const square = (z: B) => mul(z, z);
  const cube = (z: B) => mul(square(z), z);
  const conj = ([re, im]: B): B => [re, -im];
  const inPlane = (map, step, center = zero, z0 = zero, more = {}): Case => ({
    scene: { map, ...more },
    center,
    orbit: (point) => [z0, point, step],
  });
  const inJulia = (map, c: number[], step, center = zero, more = {}): Case => ({
    scene: { map, julia: c, ...more },
    center,
    orbit: (point) => [point, big.point(c), step],
  });
  const half = big.point([-0.5, 0]);
  let root = big.one;
  for (let n = 0; n < 12; n++) root = (root + (big.one * big.one) / 3n / root) / 2n;

  test.each<[string, Case, number[]]>([
    ['c cubed', inPlane('z^2 + c^3 + i', (z, c) => add(add(square(z), cube(c)), i)), [2, 5, 200]],
    [
      'a tiny share of c',
      inPlane('z^2 + 1e-30*c + i', (z, c) =>
        add(add(square(z), mul(big.point(['1e-30', 0]), c)), i),
      ),
      [0, 20],
    ],
    [
      'c cubed, in a map that reflects',
      inPlane('conj(z)^2 + c^3 - 2', (z, c) =>
        add(add(square(conj(z)), cube(c)), big.point([-2, 0])),
      ),
      [2, 5, 30],
    ],
    [
      'a phoenix without its memory',
      inJulia('phoenix', [0, 1], (z, c) => add(square(z), c), zero, { params: { p: 0 } }),
      [3, 8],
    ],
    [
      'a critical point that is not z0',
      inJulia('z^2 + z + c', [-0.25, 1], (z, c) => add(add(square(z), z), c), half),
      [4, 16, 30],
    ],
    [
      "a critical point of a hybrid's step",
      inJulia(
        ['z^2 + z + c', '(z + 0.5)^2 + c - 0.25'],
        [-0.25, 1],
        (z, c) => add(add(square(z), z), c),
        half,
      ),
      [16, 200],
    ],
    [
      'a critical point that moves with c',
      inPlane('(z - c)^2 + c^2 + i', (z, c) => add(add(square(big.sub(z, c)), square(c)), i)),
      [4, 30],
    ],
    [
      "lambda's own z0, which is irrational",
      {
        ...inPlane(
          'lambda',
          (z, c) => mul(mul(c, z), big.sub([big.one, 0n], square(z))),
          zero,
          [root, 0n],
          { power: 3 },
        ),
        // At c = 3√3/2, the orbit goes to 1, and then to 0, which repels.
        center: [(9n * root) / 2n, 0n],
      },
      [10, 50],
    ],
  ])('%s', async (_, subject, depths) => {
    for (const decades of depths)
      expect(await check(big, subject, decades, 200 + 10 * decades)).toBeGreaterThan(2);
  });

  test('a miniature set of another critical point, beside the center', async () => {
    // From z0 = 2, the first step lands on the critical value of −1, where no other orbit starts.
    const small = new Big(90);
    const step = (z: B, c: B): B =>
      small.add(small.mul(small.sub(small.mul(z, z), small.point([3, 0])), z), c);
    // The orbit of −1 returns to it after 16 steps. It leaves by the fixed point 2, whose multiplier is 9.
    const returned = (c: bigint) => {
      let z: B = [-small.one, 0n];
      for (let n = 0; n < 16; n++) z = step(z, [c, 0n]);
      return z[0] + small.one;
    };
    let [low, high] = [0n, -small.parse('1e-18')];
    for (; returned(high) > 0n; high = (high * 11n) / 10n) low = high;
    for (let n = 0; n < 280; n++) {
      const middle = (low + high) / 2n;
      if (returned(middle) > 0n) low = middle;
      else high = middle;
    }
    const center: B = [low + small.parse('1.3e-28'), small.parse('0.9e-28')];
    const subject: Case = {
      scene: { map: 'z^3 - 3*z + c', z0: 2 },
      center,
      orbit: (point) => [small.point([2, 0]), point, step],
    };
    expect(await numbersOf(sceneFor(small, subject, 28, 600, 24))).toContain(Infinity);
    expect(await check(small, subject, 28, 600, 24)).toBeGreaterThan(10);
  });
});

describe('where no method is precise enough', () => {
  const limitIn = (message) => Number(/can zoom to (\S+) at/.exec(message)![1]);
  const refusal = (scene) => {
    try {
      checkDepth(sceneOf(scene));
    } catch (error) {
      return (error as Error).message;
    }
  };

  test('the limit at a critical point of the sine is stated, and holds', async () => {
    const at = (zoom: number) => ({
      size: '32x32',
      map: 'c*sin(z)',
      julia: Math.PI,
      iterations: 100,
      bailout: 50,
      view: { center: Math.PI / 2, zoom },
      color: { by: 'iterations' },
    });
    const limit = limitIn(refusal(at(1e9)));
    expect(limitIn(checkDepth(sceneOf(at(1)))) / limit).toBeCloseTo(1, 0);
    expect(limit).toBeGreaterThan(1e5);
    expect(refusal(at(limit))).toBeUndefined();
    // With z = π/2 + w, the first step gives π − 2π·sin²(w/2), and the second is small, with all its digits.
    const expected = plain.pixelCenters(32, 32, [0, 0], limit).map((w) => {
      const half = plain.sin(plain.scale(w, 0.5));
      const second = plain.scale(
        plain.sin(plain.scale(plain.mul(half, half), 2 * Math.PI)),
        Math.PI,
      );
      return (
        2 + plain.escapeCount((z) => plain.scale(plain.sin(z), Math.PI), second, [0, 0], 98, 50)
      );
    });
    expect(plain.shareEqual(await numbersOf(at(limit)), expected)).toBeGreaterThan(0.85);
  });

  test('a polynomial whose critical point cannot be found is refused there, and right up to its limit', async () => {
    const big = new Big(80);
    const center = big.point([-0.5, 0]);
    const step = ([re, im]: B, c: B) =>
      big.add(big.add(big.mul([re, -im], [re, -im]), [re, -im]), c);
    const subject: Case = {
      scene: { map: 'conj(z)^2 + conj(z) + c', julia: -2.25 },
      center,
      orbit: (point) => [point, big.point([-2.25, 0]), step],
    };
    const limit = limitIn(refusal(sceneFor(big, subject, 30, 300)));
    expect(limit).toBeGreaterThan(1e12);
    expect(await check(big, subject, Math.floor(Math.log10(limit)), 300)).toBeGreaterThan(2);
  });
});
