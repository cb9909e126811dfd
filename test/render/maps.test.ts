// Maps that converge, look back or take turns, against a plain loop.
import { describe, expect, test } from 'vitest';
import { orbit } from '../../src/picture/single-orbit.js';
import { frameAt } from '../../src/timeline/frame-at.js';
import { describeAt } from '../../src/timeline/describe.js';
import { numbersOf, sceneOf } from '../in-thread.js';
import * as plain from '../plain.js';
import { add, div, mul, pow, quadratic, scale, sub, type C } from '../plain.js';

type Step = (z: C, c: C, prev: C, n: number) => C;

const ZERO: C = [0, 0];
const ONE: C = [1, 0];
const square = (z: C) => mul(z, z);
const newton = (f: (z: C) => C, slope: (z: C) => C) => (z: C) => sub(z, div(f(z), slope(z)));
const unity = (k: number) =>
  newton(
    (z) => sub(pow(z, k), ONE),
    (z) => scale(pow(z, k - 1), k),
  );
const phoenix =
  (p: C): Step =>
  (z, c, prev) =>
    add(quadratic(z, c), mul(p, prev));
const ship: Step = ([x, y], c) => quadratic([Math.abs(x), Math.abs(y)], c);
const hybrid: Step = (z, c, ...rest) => (rest[1] % 3 === 1 ? quadratic(z, c) : ship(z, c, ...rest));

interface Case {
  readonly scene: object;
  readonly step: Step;
  /** c, if the plane is z0. */
  readonly julia?: C;
  readonly z0?: C;
  readonly converge?: number;
  readonly bailout?: number;
}

const ROOTS = { julia: ZERO, converge: 1e-6, bailout: 1e150 };
const CASES: Record<string, Case> = {
  newton: { scene: { map: 'newton' }, step: unity(3), ...ROOTS },
  'newton at a fractional power': {
    scene: { map: 'newton', power: 4.5 },
    step: unity(4.5),
    ...ROOTS,
  },
  'newton with cycles that never converge': {
    scene: { map: 'newton', function: 'z^3 - 2*z + 2' },
    step: newton(
      (z) => add(sub(mul(square(z), z), scale(z, 2)), [2, 0]),
      (z) => sub(scale(square(z), 3), [2, 0]),
    ),
    ...ROOTS,
  },
  nova: {
    scene: { map: 'nova' },
    step: (z, c) => add(unity(3)(z), c),
    ...ROOTS,
    julia: undefined,
    z0: ONE,
  },
  magnet: {
    scene: { map: 'magnet' },
    step: (z, c) => square(div(sub(quadratic(z, c), ONE), sub(add(scale(z, 2), c), [2, 0]))),
    converge: 1e-6,
  },
  'mandelbrot, whose cardioid converges': {
    scene: { converge: 1e-3 },
    step: quadratic,
    converge: 1e-3,
  },
  phoenix: { scene: { map: 'phoenix' }, step: phoenix([-0.5, 0]) },
  'a Phoenix Julia set with its own p': {
    scene: { map: 'phoenix', julia: 0.4, params: { p: -0.3 } },
    step: phoenix([-0.3, 0]),
    julia: [0.4, 0],
  },
  'prev in a formula': { scene: { map: 'z^2 + c + 0.2i*prev' }, step: phoenix([0, 0.2]) },
  'a param called prev': {
    scene: { map: 'z^2 + c + prev', params: { prev: 0.25 } },
    step: (z, c) => add(quadratic(z, c), [0.25, 0]),
  },
  celtic: {
    scene: { map: 'celtic' },
    step: ([x, y], c) => add([Math.abs(x * x - y * y), 2 * x * y], c),
  },
  buffalo: {
    scene: { map: 'buffalo' },
    step: ([x, y], c) => add([Math.abs(x * x - y * y), Math.abs(2 * x * y)], c),
  },
  'a hybrid': { scene: { map: ['mandelbrot', 'burning-ship', 'burning-ship'] }, step: hybrid },
  'a hybrid whose second map would divide by z0': {
    scene: { map: ['mandelbrot', 'z^2 + 0.1*c/z + prev/4'] },
    step: (z, c, prev, n) =>
      n % 2 ? quadratic(z, c) : add(quadratic(z, scale(div(c, z), 0.1)), scale(prev, 0.25)),
  },
  // It rests on a fixed point for longer than the first passes of the sieve, and then leaves.
  'a hybrid that is periodic in z alone': {
    scene: { map: [...Array<string>(63).fill('c'), '200*z'] },
    step: (z, c, _, n) => (n % 64 ? c : scale(z, 200)),
  },
};

const [WIDTH, HEIGHT, LIMIT] = [40, 30, 150];
const VIEW = { size: `${WIDTH}x${HEIGHT}`, iterations: LIMIT, view: { center: 0, zoom: 1.1 } };
const POINTS = plain.pixelCenters(WIDTH, HEIGHT, ZERO, 1.1);

/** z1 … zn, or undefined for an orbit that does not end. */
function orbitOf({ step, julia, z0 = ZERO, converge = 0, bailout = 256 }: Case, point: C) {
  const points: C[] = [];
  for (let [z, prev] = [julia ? point : z0, ZERO]; points.length < LIMIT;) {
    [z, prev] = [step(z, julia ?? point, prev, points.length + 1), z];
    points.push(z);
    if (!(Math.hypot(...z) <= bailout) || Math.hypot(...sub(z, prev)) < converge) return points;
  }
  return undefined;
}

test.each(Object.keys(CASES))('%s has the counts of a plain loop', async (name) => {
  const map = CASES[name];
  const scene = { ...VIEW, bailout: map.bailout ?? 256, color: { by: 'iterations' }, ...map.scene };
  const expected = POINTS.map((point) => orbitOf(map, point)?.length ?? Infinity);
  expect(new Set(expected).size).toBeGreaterThan(1);
  expect(plain.shareEqual(await numbersOf(scene), expected)).toBeGreaterThan(0.99);
});

test.each(['phoenix', 'a hybrid'])(
  'the last steps of %s are taken again as they were',
  async (name) => {
    const map = CASES[name];
    const found = await numbersOf({
      ...VIEW,
      bailout: 256,
      color: { by: 'trap', memory: 1.1 },
      ...map.scene,
    });
    const agree = POINTS.filter((point, n) => {
      const sizes = orbitOf(map, point)
        ?.toReversed()
        .map((z, age) => Math.hypot(...z) * 11 ** age);
      return sizes ? Math.abs(found[n] / Math.min(...sizes) - 1) < 1e-3 : found[n] === Infinity;
    });
    expect(agree.length / POINTS.length).toBeGreaterThan(0.99);
  },
);

test.each<[string, (z: C) => C]>([
  ['sin(z)*z - 1/2', (z) => sub(mul(plain.sin(z), z), [0.5, 0])],
  ['cos(2*z) - exp(-z)', (z) => sub(plain.cos(scale(z, 2)), plain.exp(scale(z, -1)))],
  ['z^z - 2', (z) => sub(plain.exp(mul(z, plain.log(z))), [2, 0])],
  ['sqrt(z)/(z + 3) - log(z)', (z) => sub(div(pow(z, 0.5), add(z, [3, 0])), plain.log(z))],
  [
    'tan(z) + sinh(z) + cosh(z) - 2',
    (z) => sub(add(div(plain.sin(z), plain.cos(z)), plain.exp(z)), [2, 0]),
  ],
  ['tanh(z)^3', (z) => pow(sub(ONE, div([2, 0], add(plain.exp(scale(z, 2)), ONE))), 3)],
])("Newton's step for %s is that of a difference quotient", (text, f) => {
  const z: C = [0.7, 0.4];
  const slope = (at: C) => scale(sub(f(add(at, [1e-6, 0])), f(sub(at, [1e-6, 0]))), 0.5e6);
  const { dynamics } = frameAt(sceneOf({ map: 'newton', function: text }), 0).pictures[0].value;
  const [{ re, im }] = orbit(dynamics, { re: z[0], im: z[1] }, 1);
  expect(Math.hypot(...sub([re, im], newton(f, slope)(z)))).toBeLessThan(1e-8);
});

describe('across the count bands of orbits that converge', () => {
  const along = (scene: object, by: string) =>
    numbersOf({ ...scene, size: '2000x1', color: { by } });
  const BASINS = {
    quadratically: { map: 'newton', view: { center: [2.5, 0.3], zoom: 3000 } },
    linearly: { map: 'nova', view: { center: [0.3, 0.1], zoom: 20_000 } },
  };

  test.each(Object.entries(BASINS))('%s, smooth and distance have no jump', async (_, scene) => {
    const [counts, smooth, distance] = await Promise.all(
      ['iterations', 'smooth', 'distance'].map((by) => along(scene, by)),
    );
    const edges = [...counts.keys()].filter((n) => n > 0 && counts[n] !== counts[n - 1]);
    expect(edges.length).toBeGreaterThan(1);
    for (const n of edges) {
      expect(Math.abs(smooth[n] - smooth[n - 1])).toBeLessThan(0.05);
      expect(Math.abs(distance[n] / distance[n - 1] - 1)).toBeLessThan(0.02);
    }
    expect(smooth.every((value, n) => value <= counts[n] && value >= counts[n] - 1)).toBe(true);
  });
});

test("the distance estimate for z² − 1 is that to the imaginary axis, which parts its roots' basins", async () => {
  const view = { center: [0, 1], zoom: 40 };
  const found = await numbersOf({
    map: 'newton',
    power: 2,
    size: '20x2',
    view,
    color: { by: 'distance' },
  });
  for (const x of [8, 9, 10, 11]) expect(found[x] / Math.abs(x - 9.5)).toBeCloseTo(1, 0);
});

test.each(['phoenix', 'a hybrid', 'magnet'])(
  'the Buddhabrot of %s plots its own orbits',
  async (name) => {
    const [map, c] = [CASES[name], [0.9, 0.3] as C];
    const window = { re: [c[0], c[0] + 1e-9], im: [c[1], c[1] + 1e-9] };
    const sampling = { c: window, samples: 64, strategy: 'uniform', skip: 0 };
    const view = { center: 0, zoom: 0.1 };
    const scene = { ...map.scene, mode: 'buddhabrot', size: '64x64', bailout: 256, sampling, view };
    const density = await numbersOf(scene);
    const pixels = orbitOf(map, c)!
      .filter((z) => Math.max(...z.map(Math.abs)) < 20)
      .map(([x, y]) => 64 * Math.floor(32 - 1.6 * y) + Math.floor(32 + 1.6 * x));
    expect(pixels.length).toBeGreaterThan(2);
    expect(new Set([...density.keys()].filter((n) => density[n] > 0))).toEqual(new Set(pixels));
  },
);

test("a hybrid's cycle is that of its steps together", async () => {
  const scene = { map: ['z/2 + c', 'z/4 + c', 'conj(z)/2'], size: '4x4' };
  expect(new Set(await numbersOf({ ...scene, color: { by: 'period' } }))).toEqual(new Set([3]));
  for (const value of await numbersOf({ ...scene, color: { by: 'multiplier' } }))
    expect(value).toBeCloseTo(1 / 16, 9);
});

test('by default each root has a value of its own, even at 0 or on one ray', async () => {
  const scene = { map: 'newton', function: 'z*(z - 1)*(z - 2)', view: { center: 1 } };
  const found = await numbersOf({ ...scene, size: '40x30' });
  expect(new Set(Array.from(found, (value) => value.toFixed(3))).size).toBe(3);
  const angles = await numbersOf({ map: 'newton', size: '40x30', color: { by: 'angle' } });
  expect(new Set(Array.from(angles, (turns) => Math.round(3 * turns)))).toEqual(new Set([0, 1, 2]));
});

test("a key starts from its map's default, and follows a change of map", () => {
  const sweep = sceneOf({ map: 'newton', keyframes: [{ at: 2, power: 5 }] });
  expect(describeAt(sweep, 1)).toMatchObject({ power: 4, converge: 1e-6, function: 'z^k - 1' });
  const morph = sceneOf({ map: 'nova', keyframes: [{ at: 2, map: ['mandelbrot', 'celtic'] }] });
  expect(describeAt(morph, 0)).toMatchObject({ power: 3, converge: 1e-6 });
  expect(describeAt(morph, 2)).toMatchObject({
    map: ['mandelbrot', 'celtic'],
    power: 2,
    converge: null,
  });
});

test.each([
  ['map: newton\nfunction: conj(z) - 1', /:2:11: .*lacks the complex derivative/],
  ['map: newton\nfunction: c', /:2:11: a function without z/],
  [`map: newton\nfunction: ${'sin('.repeat(9)}z${')'.repeat(9)}`, /:2:11: with its derivative/],
  ['map: phoenix\ncolor: { by: period }', /:2:14: a map with prev.*no period/],
  ['map: []', /:1:6: a hybrid has from 1 to 64 steps/],
  ['map: [mandelbrot, celtik]', /:1:19: unknown map "celtik". Did you mean "celtic"/],
  ['color: { by: trap, trap: prev }', /unknown name "prev"/],
  ['converge: 0', /:1:11: .*out of range/],
])('%j is refused', (text, message) => {
  expect(() => sceneOf(text)).toThrow(message);
});
