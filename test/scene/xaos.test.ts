// A XaoS file's map, against plain loops that iterate as XaoS does.
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { valueOf } from '../../src/formula/doubles.js';
import { PREV } from '../../src/formula/tree.js';
import { approximate, type Complex } from '../../src/numeric/complex.js';
import { parseScene } from '../../src/timeline/load.js';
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

const nova: Step = (z, c) => add(add(mul(z, of(2 / 3)), mul(inverse(mul(z, z)), of(1 / 3))), c);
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

function load(commands: string): Scene {
  const { folder } = workspace({ 'a.xpf': `${commands}\n(view 0 0 3 3)` });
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
  ["(formula 'newton)", nova, PIXEL, of(0)],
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

test('a Barnsley orbit that starts beyond the radius does not come back', () => {
  const start = of(2.1);
  expect(Math.hypot(barnsley(start, SEED).re, barnsley(start, SEED).im)).toBeLessThan(2);
  const { formula } = load(`(formula 'barnsley)${JULIA}`).tracks.map[0]!.value;
  const { re, im } = valueOf(formula, [
    ['z', start],
    ['c', SEED],
  ]);
  expect(Math.hypot(re, im)).toBeGreaterThan(2);
});

test('the escape radius is set where it shapes the set', () => {
  const radius = (commands: string): unknown => load(commands).tracks.bailout[0]!.value;
  expect(radius('(bailout 100)')).toBe('auto');
  expect(radius('(bailout 1)')).toBe(1);
  expect(radius("(formula 'barnsley)(bailout 25)")).toBe(5);
  expect(radius("(formula 'barnsley)(plane 1)")).toBe(2);
  expect(load("(formula 'barnsley)").warnings).toEqual([]);
});
