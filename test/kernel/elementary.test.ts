import fc from 'fast-check';
import { expect, test } from 'vitest';
import { evaluate } from '../../src/formula/algebra.js';
import { dualAlgebra } from '../../src/formula/derivatives.js';
import { parseFormula } from '../../src/formula/parse.js';
import { atan2, exp, log, sinCos } from '../../src/kernel/language/elementary.js';
import { vectorAlgebra } from '../../src/kernel/orbit.js';
import { CpuProcessor } from '../../src/kernel/backends/cpu-processor.js';
import { wasmCompiler } from '../../src/kernel/backends/wasm/compiler.js';
import * as plain from '../plain.js';

const processor = new CpuProcessor(await wasmCompiler());
const out = processor.arena.doubles(512);

/** A function of two numbers that runs `body` as a kernel. */
function compiled(body, precision = 'double') {
  let results = 0;
  const kernel = {
    name: 'elementary',
    signature: { x: 'real', y: 'real', out: 'f64' } as const,
    precision: () => precision,
    build(k, { x, y, out }) {
      results = body(x, y, k).map((value, n) => out.store(k.int(64 * n), value)).length;
    },
  };
  return (x, y = 0) => {
    processor.run(kernel, { x, y, out });
    return Array.from({ length: results }, (_, n) => out[64 * n]);
  };
}

const between = (min, max) =>
  fc.integer({ min: 0, max: 2 ** 30 }).map((n) => min + (max - min) * (n / 2 ** 30));
const holds = (...args) => fc.assert(fc.property(...args), { seed: 1, numRuns: 500 });
const near = (got, expected, scale) =>
  expect(Math.abs(got - expected)).toBeLessThanOrEqual(1e-15 * scale);

test('exp and log are right to a few roundings', () => {
  const [ourExp, ourLog] = [compiled((x) => [exp(x)]), compiled((x) => [log(x)])];
  holds(fc.oneof(between(-700, 700), between(-1, 1)), (x) => {
    near(ourExp(x)[0], Math.exp(x), Math.exp(x));
    near(ourLog(Math.exp(x))[0], Math.log(Math.exp(x)), Math.abs(x));
  });
  expect([-1e9, 1e9, NaN].flatMap((x) => ourExp(x))).toEqual([0, Infinity, NaN]);
});

test('sine, cosine and arc tangent are right to a few roundings', () => {
  const ours = compiled((x, y) => [...sinCos(x), atan2(y, x)]);
  holds(between(-1e4, 1e4), between(-1e4, 1e4), (x, y) => {
    [Math.sin(x), Math.cos(x), Math.atan2(y, x)].forEach((value, n) =>
      near(ours(x, y)[n], value, 1),
    );
  });
  expect([ours(-1, 0)[2], ours(-1, -0)[2], ours(0, 0)[2]]).toEqual([Math.PI, Math.PI, 0]);
});

test('in single precision, each is right to a few roundings of a float', () => {
  const ours = compiled((x, y) => [exp(x), log(y.abs()), ...sinCos(x), atan2(y, x)], 'single');
  const floats = (min, max) => between(min, max).map(Math.fround);
  holds(floats(-80, 80), fc.oneof(floats(-1e4, -1e-3), floats(1e-3, 2)), (x, y) => {
    const expected = [
      Math.exp(x),
      Math.log(Math.abs(y)),
      Math.sin(x),
      Math.cos(x),
      Math.atan2(y, x),
    ];
    ours(x, y).forEach((value, n) => {
      const scale = n === 0 ? expected[n] : Math.max(1, Math.abs(expected[n]));
      expect(Math.abs(value - expected[n])).toBeLessThan(4 * 2 ** -23 * scale);
      expect(Math.fround(value)).toBe(value);
    });
  });
  expect([-1e9, 1e9, NaN].map((x) => ours(x, 1)[0])).toEqual([0, Infinity, NaN]);
});

const sinh = (z) => plain.scale(plain.sub(plain.exp(z), plain.exp(plain.scale(z, -1))), 0.5);
const cosh = (z) => plain.sub(plain.exp(z), sinh(z));

test.each([
  ['sin(z)', plain.sin],
  ['cos(z)', plain.cos],
  ['tan(z)', (z) => plain.div(plain.sin(z), plain.cos(z))],
  ['sinh(z)', sinh],
  ['cosh(z)', cosh],
  ['tanh(z)', (z) => plain.div(sinh(z), cosh(z))],
  ['exp(z)', plain.exp],
  ['log(z)', plain.log],
  ['sqrt(z)', (z) => plain.pow(z, 0.5)],
  ['z^2.5', (z) => plain.pow(z, 2.5)],
  ['z^-3', (z) => plain.pow(z, -3)],
  ['z^z', (z) => plain.exp(plain.mul(z, plain.log(z)))],
  ['conj(z)/(z + 5)', (z) => plain.div([z[0], -z[1]], [z[0] + 5, z[1]])],
  ['abs(z) + i*re(z)*abs(im(z))', ([x, y]) => [Math.hypot(x, y), x * Math.abs(y)]],
])('%s and its derivative agree with plain arithmetic', (text, expected) => {
  const ours = compiled((re, im, k) => {
    const z = { value: { re, im }, derivatives: [vectorAlgebra(k).constant(0, 1)] };
    const { value, derivatives } = evaluate(
      parseFormula(text, []),
      dualAlgebra(vectorAlgebra(k), 1),
      new Map([['z', z]]),
    );
    return [value.re, value.im, derivatives[0].re, derivatives[0].im];
  });
  holds(between(-3, 3), fc.oneof(between(-3, -0.03), between(0.03, 3)), (x, y) => {
    const [re, im, ...derivative] = ours(x, y);
    const slope = plain.scale(plain.sub(expected([x, y + 1e-7]), expected([x, y - 1e-7])), 5e6);
    expect(Math.hypot(...plain.sub([re, im], expected([x, y])))).toBeLessThan(
      1e-12 * (1 + Math.hypot(re, im)),
    );
    expect(Math.hypot(...plain.sub(derivative, slope))).toBeLessThan(
      1e-6 * (1 + Math.hypot(...slope)),
    );
  });
});
