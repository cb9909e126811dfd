import { describe, expect, test } from 'vitest';
import { valueOf } from '../../src/formula/doubles.js';
import { findMap, formulaMap, MAPS } from '../../src/formula/maps.js';
import { FormulaError, MAX_FORMULA_LENGTH, parseFormula } from '../../src/formula/parse.js';
import { bindStep } from '../../src/formula/step.js';

const at = (text, re, im = 0) => valueOf(parseFormula(text, []), [['z', { re, im }]]);

describe('formulas read as mathematics does', () => {
  test.each([
    ['-z^2', -9, 0],
    ['(-z)^2', 9, 0],
    ['2^z^2', 512, 0],
    ['z^-1', 1 / 3, 0],
    ['2^-z^2', 1 / 512, 0],
    ['z**2 - z/3*2', 7, 0],
    ['1 - z - 1', -3, 0],
    ['0.5i*z', 0, 1.5],
    ['1/2i', 0, -0.5],
    ['e^(i*pi)', -1, 0],
    ['SQRT(-z*z)', 0, 3],
    ['abs(z + 4i)', 5, 0],
    ['(z - 3)^0 + (z - 3)^-2 + (z - 3)^0.5', 0, 0],
  ])('%s at z = 3', (text, re, im) => {
    expect(at(text, 3).re).toBeCloseTo(re, 10);
    expect(at(text, 3).im).toBeCloseTo(im, 10);
  });
});

describe('a mistake in a formula is named, with its place', () => {
  test.each([
    ['z^2 + q', /unknown name "q"/, 6],
    ['z + sine(z)', /"sine" is not a function/, 4],
    ['2z + c', /to multiply, write \*/, 1],
    ['z c', /To multiply, write \*/, 0],
    ['z^2,5 + c', /decimal comma/, 3],
    ['z % 2', /unknown operator "%"/, 2],
    ['(z + c', /unclosed/, 5],
    ['process.exit(1)', /not a function/, 12],
    ['z + "c"', /not a number/, 4],
    ['z+'.repeat(MAX_FORMULA_LENGTH) + 'c', /at most 500/, 0],
  ])('%#', (text, message, index) => {
    expect(() => parseFormula(text, [])).toThrow(message);
    expect(() => parseFormula(text, [])).toThrow(
      expect.objectContaining({ index, constructor: FormulaError }),
    );
  });
});

test("lambda's default start is where its derivative vanishes", () => {
  for (const power of [2, 3, 2.5, 0.5, -2]) {
    const { re, im } = findMap('logistic')!.criticalPoint(power);
    const f = (x) => at(`z*(1 - z^(${power} - 1))`, x, im);
    expect(
      Math.hypot(f(re + 1e-6).re - f(re - 1e-6).re, f(re + 1e-6).im - f(re - 1e-6).im),
    ).toBeLessThan(1e-13);
  }
});

test('a formula that spells out a built-in map gets its escape radius', () => {
  const radius = (text) => formulaMap(parseFormula(text, [])).escapeRadius(2, 0);
  expect(['z*z + c', 'c + conj(z)^3', 'z^1.5 + c'].map(radius)).toEqual([2, 2, 4]);
  expect(radius('z^2 - z + c')).toBeGreaterThan(3);
});

test('a sweep of the power keeps one shape between whole numbers', () => {
  const shape = (re) =>
    bindStep([{ weight: 1, value: MAPS.lambda.formula }], new Map([['k', { re, im: 0 }]])).shape;
  expect(shape(2.1)).toEqual(shape(7.9));
  expect(shape(2.1)).not.toEqual(shape(2));
});
