import { describe, expect, test, vi } from 'vitest';
import { iterateExactly } from '../../src/escape/deep/exact-orbit.js';
import { referenceFrom } from '../../src/escape/deep/reference.js';
import { requestOf } from '../../src/escape/deep/request.js';
import { LEAP, lengthOf, STAGED_BLOCK } from '../../src/escape/deep/staged/blocks.js';
import { miniatureIn } from '../../src/escape/deep/staged/start.js';
import { findMiniature } from '../../src/escape/locate/miniature.js';
import { CpuProcessor } from '../../src/kernel/backends/cpu-processor.js';
import { findGmp, quickestMachine } from '../../src/kernel/backends/native/gmp.js';
import { wasmCompiler } from '../../src/kernel/backends/wasm/compiler.js';
import { bigIntMachine } from '../../src/kernel/big/machine.js';
import { LIMITS } from '../../src/keys/limits.js';
import { frameAt } from '../../src/timeline/frame-at.js';
import { numbersOf, pixelsOf, sceneOf } from '../in-thread.js';
import { Big, type B } from '../plain-big.js';
import { meanSquaredError } from '../plain.js';

vi.mock('../../src/escape/deep/staged/start.js', { spy: true });

const processor = new CpuProcessor(await wasmCompiler());
const quiet = () => undefined;

function requestFor(scene: object) {
  const { pictures, size } = frameAt(sceneOf({ size: '64x36', ...scene }), 0);
  return requestOf(pictures[0].value, size);
}

const located = (re: string, im: string, zoom: string, power = 2) =>
  findMiniature({ center: { re, im }, zoom, power, maxPeriod: 1e6 }, quickestMachine())!;

/** Miniature sets of short and long periods, with the decades of zoom at which each fills the view. */
const SETS = {
  short: located('0', '1', '1e12'),
  // A spiral's arms pass near 0 many times, and the orbit spreads slowly.
  long: located(
    '-0.743643887037158704752191506114774',
    '0.131825904205311970493132056385139',
    '1e22',
  ),
  // Near √(ω − 1), for ω a cube root of 1, whose orbit lands on a fixed point.
  cubic: located(
    '0.34062501931660664019439424403783088897721010254912',
    '1.27122987841870623913561299102106497672841432822677',
    '1e40',
    3,
  ),
};
const decadesOf = ({ zoom }): number => Math.round(Math.log10(Number(zoom)));

/** The counts of a 4 × 4 view, so many decades deeper than the set's own and offset by so many of its sizes. */
async function countsNear(name: keyof typeof SETS, deeper: number, periods: number, offset = 0) {
  const [set, power] = [SETS[name], name === 'cubic' ? 3 : 2];
  const [decades, iterations] = [decadesOf(set) + deeper, periods * set.period];
  const big = new Big(decadesOf(set) + 40);
  const shift = big.parse(`${offset}e-${decadesOf(set)}`);
  const center = big.add(big.point([set.center.re, set.center.im]), [shift, shift / 3n]);
  const view = { center: center.map(big.print), zoom: `1e${decades}` };
  const scene = { size: '4x4', power, iterations, bailout: 4, view, color: { by: 'iterations' } };
  const step = (z: B, c: B) => big.add(big.mul(power === 3 ? big.mul(z, z) : z, z), c);
  const countAt = (c: B) => big.escapeCount(step, [0n, 0n], c, iterations, 4);
  const pixels = [...(await numbersOf(scene))]
    .map((count, n) => ({ count, point: big.pixel(center, decades, 4, n) }))
    .map((pixel) => ({ ...pixel, expected: countAt(pixel.point) }))
    // No renderer is held to a count that changes within a millionth of a pixel.
    .filter(
      ({ count, expected, point }) =>
        count === expected || countAt(big.pixel(point, decades + 6, 2, 0)) === expected,
    );
  expect(pixels.length).toBeGreaterThan(11);
  expect(pixels.map(({ count }) => count)).toEqual(pixels.map(({ expected }) => expected));
  return { pixels, shallow: vi.mocked(miniatureIn).mock.results.at(-1)!.value?.period };
}

describe('counts equal those of direct iteration', () => {
  test.each(['short', 'long', 'cubic'] as const)(
    'across the %s set, whose orbits begin as shallow ones',
    async (name) => {
      const { pixels, shallow } = await countsNear(name, 0, 12);
      expect(shallow).toBe(SETS[name].period);
      expect(pixels.map(({ count }) => count)).toContain(Infinity);
    },
  );

  test('whose period is in the thousands', () => {
    expect(SETS.long.period).toBeGreaterThan(5000);
  });

  test.each([
    ['too far off', -4, 0, false],
    ['just near enough', -1, 0, true],
    ['just coarse enough', 6, 2, true],
    ['too fine', 9, 2, false],
  ])('where a view is %s for that', async (_, deeper, offset, isShallow) => {
    const { shallow } = await countsNear('short', deeper, 40, offset);
    expect(shallow === SETS.short.period).toBe(isShallow);
  });

  test.each([-9, -7, -4])(
    '%d decades off the long set, where tails pass near 0 and go back to the reference',
    async (deeper) => {
      await countsNear('long', deeper, 6);
    },
  );
});

test('colors, which take to plain doubles sooner, are those of the method with BLAs', async () => {
  const { center } = SETS.long;
  const scene = { size: '48x32', antialias: 1, iterations: 40_000, view: { center, zoom: '1e27' } };
  // A measure of the inside needs BLAs, and shows nowhere at no opacity.
  const withBlas = {
    ...scene,
    color: { shade: 0.5, layers: { a: { by: 'period', opacity: 1e-9 } } },
  };
  expect([requestFor(scene).staged, requestFor(withBlas).staged]).toEqual([true, false]);
  const [staged, other, nudged] = [
    await pixelsOf({ ...scene, color: { shade: 0.5 } }),
    await pixelsOf(withBlas),
    await pixelsOf({ ...withBlas, view: { center, zoom: '1.00001e27' } }),
  ];
  // Chaotic pixels change with any rounding. The nudge moves none by a thousandth of a pixel.
  const changedIn = (levels) => levels.filter((level, n) => Math.abs(level - other[n]) > 2).length;
  expect(changedIn(staged)).toBeLessThan(changedIn(nudged));
  expect(meanSquaredError(staged, new Uint8Array(staged.length).fill(staged[0]))).toBeGreaterThan(
    100,
  );
});

test('skips count past 2^32', async () => {
  // From 1/4 + ε, w takes π/√ε steps to escape. So a point that near the long set's cusp takes as many periods.
  const { center, period, zoom, rotate } = SETS.long;
  const [big, angle] = [new Big(80), (rotate * Math.PI) / 180];
  const countAt = async (w: number) => {
    const parts = [Math.cos(angle), Math.sin(angle)].map((part) =>
      ((w * part) / Number(zoom)).toExponential(15),
    );
    const point = big.add(big.point([center.re, center.im]), big.point(parts));
    const view = { center: point.map(big.print), zoom: Number(zoom) * 100 };
    return (
      await numbersOf({ size: '1x1', iterations: 1e12, view, color: { by: 'iterations' } })
    )[0];
  };
  let [inside, outside] = [0.2, 0.3];
  for (let round = 0; round < 44 && (await countAt(outside)) < 2 ** 32; round++) {
    const middle = (inside + outside) / 2;
    if ((await countAt(middle)) === Infinity) inside = middle;
    else outside = middle;
  }
  const count = await countAt(outside);
  expect([count > 2 ** 32, count < 1e12, count / period < LIMITS.steps]).toEqual([
    true,
    true,
    true,
  ]);
});

describe('a reference', () => {
  const { center, period, zoom } = SETS.long;
  const request = requestFor({ iterations: 1e12, view: { center, zoom } });

  test('ends at the period, in a few bytes a step, however many iterations are asked for', () => {
    const { blocks, leaps } = referenceFrom(
      processor,
      request,
      iterateExactly(request, bigIntMachine, quiet),
    );
    const longest = blocks[STAGED_BLOCK.leaps] - 1;
    expect(leaps[longest * lengthOf(LEAP) + LEAP.steps]).toBe(period);
    expect((blocks.byteLength + leaps.byteLength) / period).toBeLessThan(16);
  });

  test('is the same if it pauses after every run of steps', () => {
    let from = iterateExactly({ ...request, seconds: 0 }, bigIntMachine, quiet);
    expect(from.next).toBeDefined();
    while (from.next) from = iterateExactly({ ...request, from, seconds: 0 }, bigIntMachine, quiet);
    expect(from).toEqual(iterateExactly(request, bigIntMachine, quiet));
  });

  const gmp = findGmp();
  if ('missing' in gmp && process.env.CI) throw new Error(gmp.missing);
  if ('missing' in gmp) console.warn(`Skipping the tests of GMP: ${gmp.missing}.`);
  const DEEP = { iterations: 3000, view: { center: '-1.76+1e-50i', zoom: '1e400' } };

  test.skipIf('missing' in gmp).each([
    { iterations: 1e5, view: { center, zoom: '1e300' } },
    { view: { center: 'i', zoom: '1e1000' } },
    { ...DEEP, map: 'burning-ship' },
    { ...DEEP, map: ['mandelbrot', 'tricorn', 'celtic'] },
    { ...DEEP, power: 7, view: { center: '0.3+0.4i', zoom: 1e60 } },
    { ...DEEP, map: 'lambda', view: { center: 3.7, zoom: 1e60 } },
    {
      ...DEEP,
      map: 'z^3/(2+i) - a*z + c/7',
      params: { a: 0.3 },
      view: { center: 0.2, zoom: 1e60 },
    },
    { ...DEEP, julia: 'i', view: { center: 0, zoom: 1e60 } },
    { bailout: 2, view: { center: -2, zoom: 1e60 }, iterations: 50 },
  ])('has the same bytes from GMP as from BigInt: %j', (scene) => {
    const [ours, theirs] = [gmp.machine, bigIntMachine].map((machine) =>
      iterateExactly(requestFor(scene), machine, quiet),
    );
    expect(theirs.blocks.length).toBeGreaterThan(50);
    expect(ours).toEqual(theirs);
  });
});
