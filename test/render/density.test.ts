import { describe, expect, test } from 'vitest';
import { numbersOf } from '../in-thread.js';
import { plainDensity, type PlainDensity } from '../plain-density.js';
import { add, mean, mul, pow, quadratic, sub, type C } from '../plain.js';

const SIDE = 8;
const square = (half: number) => ({ re: [-half, half], im: [-half, half] });
const WHOLE: PlainDensity = {
  step: quadratic,
  center: [-0.5, 0],
  zoom: 1.3,
  c: 2,
  z0: [0, 0],
  iterations: 60,
};

function ours(
  { center, zoom, iterations, minIterations, skip, c, z0, bounded, turn }: PlainDensity,
  scene,
) {
  const sampling = {
    samples: '1M',
    skip,
    'min-iterations': minIterations,
    ...(typeof c === 'number' && { c: square(c) }),
    ...(typeof z0 === 'number' && { z0: square(z0) }),
    ...scene.sampling,
  };
  const orbits = bounded ? 'bounded' : 'escaping';
  return numbersOf({
    mode: 'buddhabrot',
    size: `${SIDE}x${SIDE}`,
    bailout: 2,
    iterations,
    orbits,
    view: { center, zoom, turn },
    ...scene,
    sampling,
  });
}

const plane = (numbers: Float64Array, index: number) =>
  numbers.filter((_, n) => n % (numbers.length / SIDE ** 2) === index);

function expectAgreement(density: Float64Array, expected: ReturnType<typeof plainDensity>) {
  expect(mean(density) / mean(expected.map((block) => block.density))).toBeCloseTo(1, 1.7);
  expected.forEach((block, n) =>
    expect(Math.abs(density[n] - block.density)).toBeLessThan(5 * block.error),
  );
}

const lambda = (z: C, c: C) => mul(mul(c, z), sub([1, 0], z));
const ASKEW = { 'zr-cr': 25, 'zr-ci': -50, 'zi-cr': 110, 'zi-ci': 35 };
const ZOOMED = { center: [-0.1, -0.85] as C, zoom: 20 };

describe('density agrees with a plain uniform sampler', () => {
  test.each<[string, Partial<PlainDensity>, object, number?]>([
    ['the whole set', {}, {}],
    ['uniform sampling', {}, { sampling: { strategy: 'uniform' } }],
    ['a view off the axis', { center: [-0.3, 0.4] }, {}],
    ['a zoom', ZOOMED, {}, 4e6],
    ['bounded orbits', { bounded: true }, {}],
    ['skip and min-iterations', { skip: 3, minIterations: 8 }, {}, 2e6],
    ['skip 0', { skip: 0 }, {}],
    ['four dimensions', { z0: 2 }, {}, 2e6],
    ['four dimensions, zoomed', { z0: 1, c: 1, ...ZOOMED }, {}, 3e6],
    ['the Buddhalog', { step: lambda, c: 5, z0: 5, center: [0.5, 0] }, { map: 'lambda' }, 8e6],
    ['a Julia set, which has no mirror', { c: [-0.8, 0.2], z0: 2 }, { julia: [-0.8, 0.2] }],
    ['a complex z0, which has no mirror', { z0: [0.2, 0.4] }, { z0: [0.2, 0.4] }],
    [
      'the Burning Ship, which has no mirror',
      { step: (z, c) => quadratic([Math.abs(z[0]), Math.abs(z[1])], c) },
      { map: 'burning-ship' },
    ],
    [
      'a start on a branch cut, which has no mirror',
      { step: (z, c) => add(pow(z, 2.5), c), z0: [-0.7, 0], iterations: 15 },
      { power: 2.5, z0: -0.7 },
      5e5,
    ],
    ['the c plane', { turn: { 'zr-cr': 90, 'zi-ci': 90 } }, {}, 2e5],
    ['the bifurcation diagram, whose mirror is no reflection', { turn: { 'zi-cr': 90 } }, {}, 2e5],
    ['all four turns, in order', { turn: ASKEW, bounded: true, iterations: 20 }, {}, 1e5],
    ['a turn that keeps the mirror', { turn: { 'zr-cr': 30, 'zi-ci': 200 } }, {}, 2e5],
    ['a turned zoom with z0 drawn', { turn: ASKEW, z0: 1, c: 1, zoom: 6 }, {}, 2e5],
    ['a turned Julia set', { turn: ASKEW, c: [-0.8, 0.2], z0: 2 }, { julia: [-0.8, 0.2] }, 1e5],
    ['power 2.5', { step: (z, c) => add(pow(z, 2.5), c), iterations: 15 }, { power: 2.5 }, 5e5],
  ])('%s', async (_, changes, scene, samples = 1e6) => {
    const plain = { ...WHOLE, ...changes };
    expectAgreement(await ours(plain, scene), plainDensity(plain, SIDE, samples));
  });

  test.each([{}, { z0: 1, c: 1, ...ZOOMED }])(
    "a Nebulabrot's escaping and bounded channels, %j",
    async (changes) => {
      const channels = {
        red: 60,
        green: { iterations: 20, orbits: 'bounded' },
        blue: { iterations: 30, 'min-iterations': 4 },
      };
      const numbers = await ours({ ...WHOLE, ...changes }, { mode: 'nebulabrot', channels });
      [{}, { iterations: 20, bounded: true }, { iterations: 30, minIterations: 4 }].forEach(
        (channel, n) => {
          expectAgreement(
            plane(numbers, n),
            plainDensity({ ...WHOLE, ...changes, ...channel }, SIDE, 'z0' in changes ? 3e6 : 1e6),
          );
        },
      );
    },
  );

  test.each<[string, Partial<PlainDensity>]>([
    ['c', { domain: (c) => c }],
    ['c', { domain: (c) => c, ...ZOOMED }],
    ['c', { domain: (c) => c, turn: { 'zi-cr': 60 }, iterations: 10 }],
    ['i*c + z0', { domain: (c, z0) => add(mul([0, 1], c), z0), z0: 1 }],
  ])("a flame's density and colors, by %s, %#", async (domain, changes) => {
    const numbers = await ours({ ...WHOLE, ...changes }, { mode: 'flame', color: { domain } });
    const expected = plainDensity({ ...WHOLE, ...changes }, SIDE, changes.zoom ? 4e6 : 1.5e6);
    expectAgreement(plane(numbers, 0), expected);
    expected.forEach(({ color, density, error }, n) => {
      color.forEach((part, channel) =>
        expect(Math.abs(numbers[4 * n + 1 + channel] - part)).toBeLessThan(
          (2 * error) / density + 0.001,
        ),
      );
    });
  });
});

test('a quarter turn turns the density, mirror and all', async () => {
  const turned = (rotate) =>
    ours(WHOLE, {
      view: { center: -0.5, zoom: 1.3, rotate },
      sampling: { strategy: 'uniform', samples: '100k' },
    });
  const [flat, upright] = [await turned(0), await turned(90)];
  expect(upright).toEqual(
    flat.map((_, n) => flat[(SIDE - 1 - (n % SIDE)) * SIDE + Math.floor(n / SIDE)]),
  );
});
