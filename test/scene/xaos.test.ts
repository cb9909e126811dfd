// A XaoS file's map, against plain loops that iterate as XaoS does.
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { valueOf } from '../../src/formula/doubles.js';
import { PREV } from '../../src/formula/tree.js';
import { approximate, modulus, type Complex } from '../../src/numeric/complex.js';
import { parseScene } from '../../src/node/load.js';
import type { Scene } from '../../src/scene/scene.js';
import { workspace } from '../cli/command.js';

const of = (re: number, im = 0): Complex => ({ re, im });
const add = (a: Complex, b: Complex): Complex => of(a.re + b.re, a.im + b.im);
const mul = (a: Complex, b: Complex): Complex =>
  of(a.re * b.re - a.im * b.im, a.re * b.im + a.im * b.re);
const inverse = ({ re, im }: Complex): Complex => mul(of(re, -im), of(1 / (re * re + im * im)));
const lambda = (x: Complex): Complex => mul(mul(x, of(0.25)), add(of(2), mul(x, of(-1))));

type Step = (z: Complex, c: Complex, prev?: Complex) => Complex;
const square: Step = (z, c) => add(mul(z, z), c);
const barnsley: Step = (z, c) => mul(of(z.re < 0 ? z.re + 1 : z.re - 1, z.im), c);

const novaWith =
  (a: number, b: number): Step =>
  (z, c) =>
    add(add(mul(z, of(a)), mul(inverse(mul(z, z)), of(b))), c);
const nova = novaWith(0.66666666, 0.3333333333);
const raised = (z: Complex, n: number): Complex => (n === 1 ? z : mul(z, raised(z, n - 1)));
const nova4: Step = (z, c) => add(add(mul(z, of(0.75)), mul(inverse(raised(z, 3)), of(0.25))), c);
const toward0 = (x: number): number => (x < 0 ? x + 1 : x - 1);
const barnsley2: Step = (z, c) => mul(of(z.re + (mul(z, c).im < 0 ? 1 : -1), z.im), c);
const barnsley3: Step = (z, c) => square(z, add(of(-1), mul(c, of(Math.min(0, z.re)))));
const symbarn: Step = (z, c) => mul(of(toward0(z.re), toward0(z.im)), c);
const trice: Step = (z, c) => add(mul(square(z, z), of(0.5)), c);
const phoenix: Step = (z, c, prev) => add(square(z, of(c.re)), mul(prev!, of(c.im)));
const polynomial = (x: Complex, ...coefficients: Complex[]): Complex =>
  coefficients.reduce((sum, next) => add(mul(sum, x), next));
const ratioSquared = (a: Complex, b: Complex): Complex => square(mul(a, inverse(b)), of(0));
const magnet: Step = (z, c) =>
  ratioSquared(square(z, add(c, of(-1))), polynomial(z, of(2), add(c, of(-2))));
const magnet2: Step = (z, c) =>
  ratioSquared(
    polynomial(z, of(1), of(0), polynomial(c, of(3), of(-3)), polynomial(c, of(1), of(-3), of(2))),
    polynomial(z, of(3), polynomial(c, of(3), of(-6)), polynomial(c, of(1), of(-3), of(3))),
  );

const PIXEL = of(0.9, -0.7);
const SEED = of(-0.3, 0.4);
const JULIA = '(julia #t)(juliaseed -0.3 0.4)';
const STEPS = 3;

function load(commands: string, view = '(view 0 0 3 3)'): Scene {
  const { folder } = workspace({ 'a.xpf': `${commands}\n${view}` });
  return parseScene('view: { location: a.xpf }', { file: join(folder, 'scene.yaml') });
}

/** How far the last step of the pixel's orbit goes, which is the same wherever z is measured from. */
function lastMove(start: Complex, step: (z: Complex, prev: Complex) => Complex): Complex {
  let [z, prev] = [start, of(0)];
  for (let n = 0; n < STEPS; n++) [z, prev] = [step(z, prev), z];
  return add(z, mul(prev, of(-1)));
}

test.each<[string, Step, start: Complex, c: Complex]>([
  ['(plane 1)', square, of(0), inverse(PIXEL)],
  ['(plane 2)', square, of(0), add(inverse(PIXEL), of(0.25))],
  ['(plane 3)', square, of(0), lambda(PIXEL)],
  ['(plane 4)', square, of(0), lambda(inverse(PIXEL))],
  ['(plane 5)', square, of(0), lambda(add(inverse(PIXEL), of(1)))],
  ['(plane 6)', square, of(0), add(inverse(PIXEL), of(-1.40115))],
  [`(plane 1)${JULIA}`, square, inverse(PIXEL), SEED],
  ['(perturbation -0.3 0.4)', square, add(PIXEL, SEED), PIXEL],
  ["(formula 'mbar)", (z, c) => square(of(z.re, -z.im), c), of(0), PIXEL],
  ["(formula 'barnsley)", barnsley, PIXEL, of(-0.6, 1.1)],
  ["(formula 'barnsley)(plane 1)", barnsley, inverse(PIXEL), of(-0.6, 1.1)],
  ["(formula 'barnsley)(julia #f)", barnsley, of(0), PIXEL],
  ["(formula 'barnsley2)", barnsley2, PIXEL, of(-0.6, 1.1)],
  ["(formula 'barnsley3)(plane 3)", barnsley3, lambda(PIXEL), of(0, 0.4)],
  ["(formula 'barnsley3)(julia #f)", barnsley3, of(0), PIXEL],
  ["(formula 'symbarn)", symbarn, PIXEL, of(1.3, 1.3)],
  ["(formula 'symbarn)(julia #f)", symbarn, PIXEL, PIXEL],
  [`(formula 'trice)${JULIA}`, trice, PIXEL, SEED],
  ...[3, 4, 5, 6, 9].map((n): [string, Step, Complex, Complex] => [
    `(formula 'mandel${n})(plane 1)${JULIA}`,
    (z, c) => add(raised(z, n), c),
    inverse(PIXEL),
    SEED,
  ]),
  ["(formula 'newton)", novaWith(2 / 3, 1 / 3), PIXEL, of(0)],
  ["(formula 'newton4)(perturbation -0.3 0.4)", nova4, PIXEL, SEED],
  ["(formula 'newton4)(julia #t)", nova4, of(1.019950220204832), PIXEL],
  [`${JULIA}(perturbation 1 1)(formula 'mandel)`, square, of(0), PIXEL],
  ["(formula 'mbar)(plane 1)(initstate)", square, of(0), PIXEL],
  [`(usrform "z^2^3/9+c")${JULIA}`, (z, c) => add(mul(raised(z, 6), of(1 / 9)), c), PIXEL, SEED],
  [`(usrform "-0.5^2*powi(z,2)+c")${JULIA}`, (z, c) => square(mul(z, of(0.5)), c), PIXEL, SEED],
  [`(usrform "z^2+-0.5^2+[0.25,0]+c")${JULIA}`, square, PIXEL, SEED],
  ["(formula 'newton)(perturbation -0.3 0.4)(plane 1)", nova, inverse(PIXEL), SEED],
  [`(formula 'newton)${JULIA}`, nova, SEED, PIXEL],
  ["(formula 'magnet)", magnet, of(0), PIXEL],
  [`(formula 'magnet2)${JULIA}`, magnet2, PIXEL, SEED],
  ["(formula 'phoenix)", phoenix, PIXEL, of(0.56667, -0.5)],
  ["(formula 'phoenix)(julia #f)", phoenix, PIXEL, PIXEL],
  [`(formula 'user)(usrform "z^2+p+c")${JULIA}`, (z, c, p) => square(z, add(c, p!)), PIXEL, SEED],
  ["(formula 'mlambda)", (z, c) => mul(mul(c, z), of(1 - z.re, -z.im)), of(0.5), PIXEL],
  [`(formula 'user)(usrform "POWI(Z;2)+C")(usrformInit "")${JULIA}`, square, PIXEL, SEED],
  ['(formula \'user)(usrform "z(z)+c")(usrformInit "{-0.3;0.4}")', square, SEED, PIXEL],
  ['(formula \'user)(usrform "0.5z^2*2+c")(usrformInit "inv(c)")', square, inverse(PIXEL), PIXEL],
])('%s has the orbit that XaoS gives it', (commands, step, start, c) => {
  const { map, power, julia, z0 } = load(commands).tracks;
  const [seed, first] = [julia[0]!.value, z0[0]!.value];
  const ours = lastMove(seed ? PIXEL : first === 'auto' ? of(0) : approximate(first), (z, prev) =>
    valueOf(map[0]!.value.formula, [
      ['z', z],
      [PREV, prev],
      ['c', seed ? approximate(seed) : PIXEL],
      ['k', of(power[0]!.value)],
    ]),
  );
  const theirs = lastMove(start, (z, prev) => step(z, c, prev));
  expect(Math.hypot(ours.re - theirs.re, ours.im - theirs.im)).toBeLessThan(1e-12);
});

test.each<[string, Step, start: Complex, radius: number]>([
  ["(formula 'barnsley)", barnsley, of(2.1), 2],
  ["(formula 'trice)", trice, of(-2.1), 2],
  ['(usrform "z/2+c")', (z, c) => add(mul(z, of(0.5)), c), of(2.1), 2],
  ['(bailout 1)', square, of(1.05), 1],
])(
  'under %s, an orbit that starts beyond the radius does not come back',
  (commands, step, start, radius) => {
    expect(modulus(step(start, SEED))).toBeLessThan(radius);
    const { formula } = load(commands + JULIA).tracks.map[0]!.value;
    const next = valueOf(formula, [
      ['z', start],
      ['c', SEED],
      ['k', of(2)],
    ]);
    expect(modulus(next)).toBeGreaterThan(radius);
  },
);

test('a deep view of Newton’s method has the fractions that XaoS cuts short', () => {
  const { formula } = load("(formula 'newton)", '(view 0.5 0.5 1e-9 1e-9)').tracks.map[0]!.value;
  const next = valueOf(formula, [
    ['z', of(1)],
    ['c', of(0)],
  ]);
  expect(next.re).toBeCloseTo(0.66666666 + 0.3333333333, 14);
});

test('a built-in seed is the double that XaoS holds', () => {
  expect(load("(formula 'phoenix)").tracks.julia[0]!.value).toEqual({
    re: '0.5666700000000000070343730840249918401241302490234375',
    im: '-0.5',
  });
});

test('choosing a formula brings back its own view', () => {
  const { tracks } = load("(view 1 1 1e-5 1e-5)(angle 30)(formula 'magnet)", '');
  expect(tracks['view.center'][0]!.value).toEqual({ re: '1.5', im: '0' });
  expect(tracks['view.rotate'][0]!.value).toBe(0);
});

test('the escape radius is set where it shapes the set', () => {
  const radius = (commands: string): unknown => load(commands).tracks.bailout[0]!.value;
  expect(radius('(bailout 100)')).toBe('auto');
  expect(radius('(bailout 1)')).toBe(1);
  expect(radius("(formula 'barnsley)(bailout 25)")).toBe(5);
  expect(radius("(formula 'barnsley)(plane 1)")).toBe(2);
  expect(load("(formula 'barnsley)").warnings).toEqual([]);
});
