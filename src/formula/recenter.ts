import type { Complex } from '../numeric/complex.js';
import { evaluate, type Algebra } from './algebra.js';
import { unsupported } from './complex-algebra.js';
import { degreeOf } from './polynomial.js';
import { bindStep, type Step } from './step.js';
import type { Formula } from './tree.js';

/** Coefficients, keyed by (power of z)·KEY + (power of c). */
type Terms = ReadonlyMap<number, Complex>;
const KEY = 128;

function collect(terms: (readonly [number, Complex])[]): Terms {
  const sum = new Map<number, Complex>();
  for (const [key, { re, im }] of terms) {
    const earlier = sum.get(key) ?? { re: 0, im: 0 };
    sum.set(key, { re: earlier.re + re, im: earlier.im + im });
  }
  return new Map([...sum].filter(([, { re, im }]) => re !== 0 || im !== 0));
}

const constant = (re: number, im: number): Terms => collect([[0, { re, im }]]);

const multiply = (a: Terms, b: Terms): Terms =>
  collect(
    [...a].flatMap(([m, x]) =>
      [...b].map(
        ([n, y]) =>
          [m + n, { re: x.re * y.re - x.im * y.im, im: x.re * y.im + x.im * y.re }] as const,
      ),
    ),
  );

const expansion: Algebra<Terms> = {
  constant,
  multiply,
  add: (a, b) => collect([...a, ...b]),
  subtract: (a, b) => expansion.add(a, expansion.negate(b)),
  negate: (a) => multiply(a, constant(-1, 0)),
  square: (a) => multiply(a, a),
  divide(a, b) {
    const { re, im } = b.get(0)!;
    return multiply(a, constant(re / (re * re + im * im), -im / (re * re + im * im)));
  },
  reciprocal: unsupported,
  power: unsupported,
  call: unsupported,
  below: unsupported,
};

/** Σ coefficient · name^power, nested so that each term costs one product. */
function horner(name: string, terms: readonly [power: number, coefficient: Formula][]): Formula {
  const times = (left: Formula, re: number): Formula =>
    re === 0
      ? left
      : {
          kind: '*',
          left,
          right: { kind: '^', left: { kind: 'name', name }, right: { kind: 'number', re, im: 0 } },
        };
  const [highest, ...rest] = terms.toSorted(([a], [b]) => b - a);
  if (!highest) return { kind: 'number', re: 0, im: 0 };
  const [lowest, sum] = rest.reduce(
    ([above, left], [power, right]) => [
      power,
      { kind: '+', left: times(left, above - power), right },
    ],
    highest,
  );
  return times(sum, lowest);
}

/** Room for the lambda map at its highest power. */
const MAX_TERMS = 130;

/** Whether the polynomial, multiplied out, is sure to be short enough to compile. */
export function canRecenter(polynomial: Formula): boolean {
  return (degreeOf(polynomial, ['z']) + 1) * (degreeOf(polynomial, ['c']) + 1) <= MAX_TERMS;
}

/**
 * A holomorphic polynomial step, multiplied out in powers of z − `center`. About a critical point
 * the linear term then cancels here, once, and not in rounded arithmetic at each step.
 */
export function recentered({ shape, values }: Step, center: Complex): Step {
  const names = new Map(
    shape.inputs.map(({ name }, n) => [name, constant(values[n]!.re, values[n]!.im)]),
  );
  const one = { re: 1, im: 0 };
  names
    .set(
      'z',
      collect([
        [KEY, one],
        [0, center],
      ]),
    )
    .set('c', collect([[1, one]]));
  const terms = expansion.subtract(
    evaluate(shape.formula, expansion, names),
    constant(center.re, center.im),
  );

  const byPowerOfC = new Map<number, [number, Formula][]>();
  for (const key of terms.keys()) {
    const term: [number, Formula] = [Math.floor(key / KEY), { kind: 'name', name: `term ${key}` }];
    byPowerOfC.set(key % KEY, [...(byPowerOfC.get(key % KEY) ?? []), term]);
  }
  const formula = horner(
    'c',
    [...byPowerOfC].map(([power, inZ]) => [power, horner('z', inZ)]),
  );
  return bindStep(
    [{ weight: 1, value: formula }],
    new Map([...terms].map(([key, value]) => [`term ${key}`, value])),
  );
}
