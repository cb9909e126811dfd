import { Decimal } from 'decimal.js';
import { expect, test } from 'vitest';
import { withExactConstants } from '../../src/formula/fixed-point.js';
import { parseFormula } from '../../src/formula/parse.js';
import { polynomialOf } from '../../src/formula/polynomial.js';
import { numbersOf } from '../in-thread.js';

const D = Decimal.clone({ precision: 260 });
const [pi, two] = [D.acos(-1), new D(2)];
const LONG = '0.1234567890123456789012345678901234567890123';

test.each([
  [LONG, new D(LONG), 0],
  ['.12345678901234567890123E-2', new D('0.0012345678901234567890123'), 0],
  ['pi/10', pi.div(10), 0],
  ['e', D.exp(1), 0],
  ['sqrt(2)', two.sqrt(), 0],
  ['sqrt(-2)', 0, two.sqrt()],
  ['2^0.3', two.pow(0.3), 0],
  ['log(1e-100)', D.ln('1e-100'), 0],
  ['exp(2*pi*i/7)', pi.times(2).div(7).cos(), pi.times(2).div(7).sin()],
  ['tan(1000) + i*cosh(3)', D.tan(1000), D.cosh(3)],
  ['arg(-1 - 2i)', D.atan2(-2, -1), 0],
  ['a^3', new D(LONG).pow(3), 0],
  ['floor(0.1*10)', 1, 0],
])('the constant %s has 200 right decimals', (text, re, im) => {
  const maps = [{ weight: 1, value: parseFormula(`z + (${text})`, ['a']) }];
  const polynomial = polynomialOf(maps, new Map([['a', { re: Number(LONG), im: 0 }]]))!;
  const { values } = withExactConstants(polynomial, { a: { re: LONG, im: '0' } }, 700n);
  const [found] = values.values();
  const error = ({ units }, wanted) => new D(String(units)).div(two.pow(700)).minus(wanted).abs();
  expect(D.max(error(found.re, re), error(found.im, im)).toNumber()).toBeLessThan(1e-200);
});

const deep = (map: string, shift: Decimal, more = {}) =>
  numbersOf({
    size: '12x8',
    iterations: 300,
    bailout: 4,
    color: { by: 'iterations' },
    map,
    view: { center: [shift.neg().toFixed(60), 1], zoom: 1e30 },
    ...more,
  });

test.each([
  [LONG, new D(LONG)],
  ['pi/10', pi.div(10)],
  ['sqrt(2)', two.sqrt()],
])('adding %s to c only moves a deep picture', async (text, shift) => {
  const plain = await deep('z^2 + c', new D(0));
  expect(new Set(plain).size).toBeGreaterThan(2);
  expect(await deep(`z^2 + c + ${text}`, shift)).toEqual(plain);
});

test('a sum of long constants keeps what is left when they cancel', async () => {
  const scene = { size: '12x8', color: { by: 'iterations' }, view: { center: 0, zoom: 1 } };
  const params = { a: '1.00000000000000000000000005' };
  expect(await numbersOf({ ...scene, map: 'z^2 + c + (a - 1)*1e25', params })).toEqual(
    await numbersOf({ ...scene, map: 'z^2 + c + 0.5' }),
  );
});

test('z0 keeps its digits', async () => {
  // From z0, the first step is z0 + c, and the later ones are those of z² + c.
  const map = ['z + c', ...Array(63).fill('z^2 + c')];
  const scene = { size: '12x8', iterations: 64, bailout: 4, map, color: { by: 'iterations' } };
  const view = { center: 'i', zoom: 1e20 };
  const [still, moved] = [0, '3e-20'].map((z0) => numbersOf({ ...scene, view, z0 }));
  const long = await numbersOf({
    ...scene,
    map: [`z - 0.5 + c`, ...map.slice(1)],
    view,
    z0: '0.50000000000000000003',
  });
  expect(await moved).not.toEqual(await still);
  expect(long).toEqual(await moved);
});
