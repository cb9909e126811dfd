import { describe, expect, test } from 'vitest';
import { checkDepth } from '../../src/clip/depth-limit.js';
import { numbersOf, pixelsOf, sceneOf } from '../in-thread.js';
import { Big, type B } from '../plain-big.js';
import { meanSquaredError } from '../plain.js';

const abs = (x: bigint) => (x < 0n ? -x : x);
const quadratic =
  ({ add, mul }: Big) =>
  (z: B, c: B) =>
    add(mul(z, z), c);
const lambda =
  ({ mul, sub, one }: Big) =>
  (z: B, c: B) =>
    mul(mul(c, z), sub([one, 0n], z));

const folded = (big: Big, fold: (square: B) => B) => (z: B, c: B) =>
  big.add(fold(big.mul(z, z)), c);
const ship = (big: Big) => (z: B, c: B) => quadratic(big)([abs(z[0]), abs(z[1])], c);
const cubic = (big: Big) => (z: B, c: B) => big.add(big.mul(big.mul(z, z), z), c);
const inTurn =
  (...maps: (typeof quadratic)[]) =>
  (big: Big) =>
  (z: B, c: B, n: number) =>
    maps[(n - 1) % maps.length](big)(z, c);

const MAPS = {
  mandelbrot: { scene: {}, step: quadratic },
  'power 3': {
    scene: { power: 3 },
    step: cubic,
  },
  'burning-ship': {
    start: [-1.861, -0.002],
    scene: { map: 'burning-ship' },
    step: ship,
  },
  tricorn: {
    start: [-1.9, 0.001],
    scene: { map: 'tricorn' },
    step: (big: Big) => (z: B, c: B) => quadratic(big)([z[0], -z[1]], c),
  },
  celtic: {
    start: [-1.861, 0.001],
    scene: { map: 'celtic' },
    step: (big: Big) => folded(big, ([re, im]) => [abs(re), im]),
  },
  buffalo: {
    start: [-1.9, 0.0001],
    scene: { map: 'buffalo' },
    step: (big: Big) => folded(big, ([re, im]) => [abs(re), abs(im)]),
  },
  'a hybrid': {
    start: [-1.861, -0.002],
    scene: { map: ['mandelbrot', 'burning-ship', 'burning-ship'] },
    step: inTurn(quadratic, ship, ship),
  },
  "a hybrid's Julia set, in two powers": {
    scene: { map: ['mandelbrot', 'z^3 + c'], julia: [-0.6, 0.4] },
    step: inTurn(quadratic, cubic),
  },
  lambda: { scene: { map: 'lambda', z0: [0.5, 0] }, step: lambda },
  'a formula': {
    scene: { map: 'z^3 - a*z + c/2', params: { a: '1.00000000000000000000001' } },
    step: (big: Big) => {
      const a = big.point(['1.00000000000000000000001', 0]);
      return (z: B, c: B) => big.add(big.mul(big.sub(big.mul(z, z), a), z), [c[0] / 2n, c[1] / 2n]);
    },
  },
  'another z0': { scene: { z0: [0.3, 0.1] }, step: quadratic },
  'a Julia set': { scene: { julia: [-0.8, 0.2] }, step: quadratic },
  "lambda's Julia set": { scene: { map: 'lambda', julia: [3.1, 0.5] }, step: lambda },
};

const SIDE = 8;

function counts(scene, big: Big, center: B, decades: number, iterations: number, side = SIDE) {
  const view = { center: center.map(big.print), zoom: `1e${decades}` };
  return numbersOf({
    size: `${side}x${side}`,
    iterations,
    bailout: 4,
    view,
    color: { by: 'iterations' },
    ...scene,
  });
}

async function agreement(
  { scene, step },
  big: Big,
  center: B,
  decades: number,
  iterations: number,
  side = SIDE,
) {
  const ours = await counts(scene, big, center, decades, iterations, side);
  const [julia, z0] = [scene.julia && big.point(scene.julia), big.point(scene.z0 ?? [0, 0])];
  const countAt = (point: B) =>
    big.escapeCount(step(big), julia ? point : z0, julia ?? point, iterations, 4);
  const pixels = Array.from(ours, (count, n) => {
    const point = big.pixel(center, decades, side, n);
    // No renderer is held to a count that changes within a ten-thousandth of a pixel.
    const nudged = [0, 3].map((corner) => big.pixel(point, decades + 5, 2, corner));
    const expected = countAt(point);
    return {
      count,
      expected,
      chaotic: count !== expected && nudged.some((near) => countAt(near) !== expected),
    };
  }).filter(({ chaotic }) => !chaotic);
  expect(pixels.length).toBeGreaterThan(0.8 * ours.length);
  expect(new Set(pixels.map(({ expected }) => expected)).size).toBeGreaterThan(1);
  return pixels.filter(({ count, expected }) => count === expected).length / pixels.length;
}

describe('counts equal those of direct iteration, on both sides of the change from doubles', () => {
  test.each(Object.keys(MAPS))('%s', async (name) => {
    const [map, big] = [MAPS[name], new Big(70)];
    // Each step of the descent centers on the slowest escape, which keeps the boundary in view.
    let [center, limit] = [big.point(map.start ?? [0.1, 0.3]), 30];
    for (let decades = map.start ? 3 : 0; decades <= 40; decades++) {
      if ([10, 12, 40].includes(decades))
        expect(await agreement(map, big, center, decades, limit)).toBe(1);
      const found = await counts(
        { ...map.scene, color: { by: 'smooth' } },
        big,
        center,
        decades,
        limit,
        24,
      );
      const slowest = Math.max(...found.filter(Number.isFinite));
      [center, limit] = [
        big.pixel(center, decades, 24, found.indexOf(slowest)),
        Math.ceil(slowest) + 60,
      ];
    }
  });
});

describe('at points that are on the boundary at every depth', () => {
  test.each([
    ['mandelbrot', [0, 1], 300],
    ['mandelbrot', [0, 1], 330],
    ['burning-ship', [-2, 0], 400],
    ['tricorn', [-2, 0], 400],
    ['lambda', [4, 0], 400],
  ])('%s at %j, given to one digit, at zoom 1e%d', async (name, center, decades) => {
    const big = new Big(decades + 30);
    expect(await agreement(MAPS[name], big, big.point(center), decades, 3 * decades)).toBe(1);
  });

  test('zoom 1e5000', async () => {
    const big = new Big(5030);
    expect(await agreement(MAPS.mandelbrot, big, big.point([-2, 0]), 5000, 8400, 2)).toBe(1);
  });

  test.each([5, 10, 200])(
    "a Julia set's critical point, where offsets are squared, at 1e%d",
    async (decades) => {
      const big = new Big(430);
      expect(
        await agreement(
          { scene: { julia: [0, 1] }, step: quadratic },
          big,
          [0n, 0n],
          decades,
          2000,
        ),
      ).toBe(1);
    },
  );

  test('a reference that escapes before the pixels do', async () => {
    const big = new Big(130);
    const center = big.point(['1.4e-100', `1.${'0'.repeat(99)}145`]);
    const ours = await counts({}, big, center, 100, 1000);
    expect(big.escapeCount(quadratic(big), [0n, 0n], center, 1000, 4)).toBeLessThan(
      Math.max(...ours),
    );
    expect(await agreement(MAPS.mandelbrot, big, center, 100, 1000)).toBe(1);
  });
});

/** The miniature set of period n nearest to −2, which is about 16^−n across, by Newton's method. */
function miniature(big: Big, period: number): B {
  let c = -2n * big.one + (big.parse(14.804) >> BigInt(2 * period));
  for (let round = 0; round < 12; round++) {
    let [z, dz] = [0n, 0n];
    for (let n = 0; n < period; n++)
      [z, dz] = [((z * z) >> big.bits) + c, ((2n * z * dz) >> big.bits) + big.one];
    c -= (z << big.bits) / dz;
  }
  return [c, 0n];
}

test.each([
  ['mandelbrot', 60, 71],
  ['mandelbrot', 560, 673],
  ['lambda', 60, 71],
])(
  'a miniature set of %s, of period %d, has its inside and its outside',
  async (name, period, decades) => {
    const big = new Big(decades + 40);
    let center = miniature(big, period);
    if (name === 'lambda') {
      // λ² − 2λ = −4c
      let root = 3n * big.one;
      for (let round = 0; round < 12; round++)
        root = (root + ((big.one - 4n * center[0]) << big.bits) / root) / 2n;
      center = [big.one + root, 0n];
    }
    expect(await counts(MAPS[name].scene, big, center, decades, 20 * period)).toContain(Infinity);
    expect(await agreement(MAPS[name], big, center, decades, 20 * period, 4)).toBe(1);
  },
);

test.each([
  [{}, [0, 1], { shade: 1 }],
  [{}, [0, 1], { by: 'distance' }],
  [{ map: 'tricorn' }, [-2, 0], { shade: 1 }],
  [{ julia: [0, 1] }, [0, 1], { shade: 1 }],
])('no seam shows where the method changes: %j at %j, %j', async (scene, center, color) => {
  // Perturbation takes over at zoom 2^37: half of that 2 from the origin, and its root in a Julia set.
  const change = 'julia' in scene ? 2 ** 18.5 : 2 ** 37 / Math.max(1, Math.abs(center[0]));
  const at = (zoom) =>
    pixelsOf({
      size: '48x32',
      antialias: 2,
      iterations: 500,
      ...scene,
      color,
      view: { center, zoom, rotate: 30, flip: true },
    });
  const [before, after] = [await at(change * (1 - 1e-9)), await at(change * (1 + 1e-9))];
  expect(meanSquaredError(before, after)).toBeLessThan(1);
});

test('distances are right at any depth', async () => {
  // Outside the unit circle, which is the Julia set of 0, at three pixels of 1e-400.
  const view = { center: `1.${'0'.repeat(399)}3`, zoom: '4e400' };
  const [distance] = await numbersOf({ size: '1x1', julia: 0, view, color: { by: 'distance' } });
  expect(distance).toBeCloseTo(3, 4);
});

test('default colors and iterations give a legible picture at zoom 1e1000', async () => {
  const scene = { size: '48x32', view: { center: 'i', zoom: '1e1000' } };
  expect(await numbersOf(scene)).not.toContain(Infinity);
  const pixels = await pixelsOf(scene);
  const ranges = [0, 1, 2]
    .map((channel) => pixels.filter((_, n) => n % 3 === channel))
    .map((levels) => Math.max(...levels) - Math.min(...levels));
  expect(Math.max(...ranges)).toBeGreaterThan(30);
});

test('a map that cannot be perturbed says how deep it goes, and refuses to go deeper', () => {
  expect(checkDepth(sceneOf({ power: 2.5 }))).toMatch(/this map can zoom to 1\.\de13/);
  expect(checkDepth(sceneOf({ view: { zoom: '1e500' } }))).toBeUndefined();
  const sweep = { view: { zoom: 1e20 }, keyframes: [{ at: 2, power: 3 }] };
  expect(() => checkDepth(sceneOf(sweep))).toThrow(/can zoom to 1\.\de13.*1e20 at 1s/);
});

test("around a hybrid's miniature set, where orbits rebase and skip, counts are exact", async () => {
  const big = new Big(60);
  const map = {
    scene: { map: ['mandelbrot', 'mandelbrot', 'burning-ship'] },
    step: inTurn(quadratic, quadratic, ship),
  };
  // Its period is 150, and its size 1.4e-25.
  const center = big.point([
    '-1.137841810401627282110893335551962',
    '-0.333724357386058741697940635478455',
  ]);
  for (const decades of [19, 24]) expect(await agreement(map, big, center, decades, 1500)).toBe(1);
});
