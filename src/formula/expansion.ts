/** Holomorphic polynomials multiplied out in fixed point, and their roots. */
import { ZERO } from '../numeric/complex.js';
import { evaluate, type Algebra } from './algebra.js';
import { minus, times, unsupported } from './complex-algebra.js';
import { fixedAlgebra, fixedComplex, widely, type FixedComplex } from './fixed-point.js';
import type { Formula } from './tree.js';

/** Coefficients, from that of the power 0 up. */
export type Polynomial = readonly FixedComplex[];

const bitsOf = ([first]: Polynomial): bigint => first!.re.bits;

/** Polynomials in one more variable, with coefficients in `base`. They can be divided only by constants. */
function polynomialsOver<T>(base: Algebra<T>): Algebra<readonly T[]> {
  const zero = base.constant(0, 0);
  const add = (a: readonly T[], b: readonly T[]): T[] =>
    (a.length > b.length ? a : b).map((_, n) => base.add(a[n] ?? zero, b[n] ?? zero));
  const negate = (a: readonly T[]): T[] => a.map((term) => base.negate(term));
  function multiply(a: readonly T[], b: readonly T[]): T[] {
    const product = new Array<T>(a.length + b.length - 1).fill(zero);
    for (const [m, x] of a.entries())
      for (const [n, y] of b.entries())
        product[m + n] = base.add(product[m + n]!, base.multiply(x, y));
    return product;
  }
  return {
    constant: (re, im) => [base.constant(re, im)],
    add,
    negate,
    multiply,
    subtract: (a, b) => add(a, negate(b)),
    square: (a) => multiply(a, a),
    divide: (a, [b]) => a.map((term) => base.divide(term, b!)),
    reciprocal: unsupported,
    power: unsupported,
    call: unsupported,
    below: unsupported,
  };
}

/**
 * Expands the formula into a polynomial in z for each power of c's offset from its value in `values`. If
 * `isFixed`, c has no offset, and there is only the first polynomial.
 */
export function expanded(
  formula: Formula,
  values: ReadonlyMap<string, FixedComplex>,
  isFixed: boolean,
): readonly Polynomial[] {
  const c = values.get('c')!;
  const numbers = fixedAlgebra(c.re.bits);
  const [zero, one] = [numbers.constant(0, 0), numbers.constant(1, 0)];
  const names = new Map([...values].map(([name, value]) => [name, [[value]]]));
  names.set('z', [[zero, one]]).set('c', isFixed ? [[c]] : [[c], [one]]);
  return evaluate<readonly Polynomial[]>(formula, polynomialsOver(polynomialsOver(numbers)), names);
}

/** The first `count` coefficients of the same polynomial in powers of z − center, by Horner's rule. */
export function shifted(
  polynomial: Polynomial,
  center: FixedComplex,
  count = polynomial.length,
): Polynomial {
  const numbers = fixedAlgebra(center.re.bits);
  const terms = [...polynomial];
  for (let done = 0; done < count; done++)
    for (let n = terms.length - 2; n >= done; n--)
      terms[n] = numbers.add(terms[n]!, numbers.multiply(terms[n + 1]!, center));
  return Array.from({ length: count }, (_, n) => terms[n] ?? numbers.constant(0, 0));
}

export const derivativeOf = (polynomial: Polynomial): Polynomial =>
  polynomial.slice(1).map((term, n) => times(term, n + 1));

interface Root {
  readonly point: FixedComplex;
  readonly multiplicity: number;
  /** log₂ of the distance within which rounding hides the polynomial's value. */
  readonly blur: number;
}

type Triple = [FixedComplex, FixedComplex, FixedComplex];

/** Rounding spoils up to this many of a value's last bits. */
const NOISE_BITS = 48;
/** Laguerre's method may fall into a cycle, which a shorter step now and then breaks. */
const SEARCH = { start: { re: 0.37, im: 0.59 }, steps: 400, shortEvery: 11, short: 0.6 };

/** log₂ of what rounding may add to the polynomial's value at z. */
function noiseAt(polynomial: Polynomial, z: FixedComplex): number {
  const largest = Math.max(0, ...polynomial.map((term) => widely(term).log2));
  const growth = (polynomial.length - 1) * Math.max(0, widely(z).log2);
  return largest + growth + NOISE_BITS - Number(bitsOf(polynomial));
}

/**
 * Finds a root other than the `known` ones, by Laguerre's method. G and H are the sums of 1/(z − root) and of
 * its square over the remaining roots, and G²/H estimates the multiplicity of a nearby root.
 */
function furtherRoot(polynomial: Polynomial, known: readonly Root[], left: number): FixedComplex {
  const a = fixedAlgebra(bitsOf(polynomial));

  let z = fixedComplex(SEARCH.start, bitsOf(polynomial));
  for (let count = 1; count <= SEARCH.steps; count++) {
    const [value, slope, bend] = shifted(polynomial, z, 3) as Triple;
    if (widely(value).log2 < noiseAt(polynomial, z)) break;
    // Complex division squares its divisor, and a small square vanishes in fixed point, so both sides are
    // rescaled first.
    const over = (x: FixedComplex, y: FixedComplex): FixedComplex => {
      const scale = y.re.abs().add(y.im.abs());
      const shrunk = ({ re, im }: FixedComplex): FixedComplex => ({
        re: re.div(scale),
        im: im.div(scale),
      });
      return a.divide(shrunk(x), shrunk(y));
    };
    let g = over(slope, value);
    let h = a.subtract(a.square(g), times(over(bend, value), 2));
    for (const { point, multiplicity } of known) {
      const pull = over(a.constant(1, 0), a.subtract(z, point));
      g = a.subtract(g, times(pull, multiplicity));
      h = a.subtract(h, times(a.square(pull), multiplicity));
    }
    const guess = widely(over(a.square(g), h)).toComplex();
    const whole = Math.round(guess.re);
    const isClear = Math.hypot(guess.re - whole, guess.im) < 0.01 && whole > 1 && whole <= left;
    const multiplicity = isClear && count % SEARCH.shortEvery > 0 ? whole : 1;
    const radicand = a.divide(
      times(a.subtract(times(h, left), a.square(g)), left - multiplicity),
      a.constant(multiplicity, 0),
    );
    const root = a.call('sqrt', radicand);
    const [sum, difference] = [a.add(g, root), a.subtract(g, root)];
    const step = over(
      a.constant(left, 0),
      widely(sum).log2 > widely(difference).log2 ? sum : difference,
    );
    z = a.subtract(z, count % SEARCH.shortEvery > 0 ? step : times(step, SEARCH.short));
  }
  return z;
}

/**
 * A root's multiplicity is the power whose term first outgrows the rounding noise as z moves away from it.
 */
function rootAt(polynomial: Polynomial, point: FixedComplex): Root {
  const level = noiseAt(polynomial, point) + Number(bitsOf(polynomial)) / 4;
  const reaches = shifted(polynomial, point)
    .slice(1)
    .map((term, n) => (level - widely(term).log2) / (n + 1));
  const blur = Math.min(...reaches);
  return { point, multiplicity: reaches.indexOf(blur) + 1, blur };
}

/**
 * The distinct roots. Two roots count as one if the polynomial's values between them rise above the rounding
 * noise by less than a quarter of the bits.
 */
export function rootsOf(terms: Polynomial): FixedComplex[] {
  const isNoise = (term: FixedComplex): boolean =>
    widely(term).log2 < NOISE_BITS - Number(term.re.bits);
  const polynomial = terms.slice(0, terms.findLastIndex((term) => !isNoise(term)) + 1);
  const roots: Root[] = [];
  for (let left = polynomial.length - 1; left > 0; left -= roots.at(-1)!.multiplicity) {
    const isAtZero = roots.length === 0 && isNoise(polynomial[0]!);
    const point = isAtZero
      ? fixedComplex(ZERO, bitsOf(terms))
      : furtherRoot(polynomial, roots, left);
    roots.push(rootAt(polynomial, point));
  }
  const gap = (a: Root, b: Root): number => widely(minus(a.point, b.point)).log2;
  return roots
    .filter((root, n) => roots.slice(0, n).every((earlier) => gap(root, earlier) > earlier.blur))
    .map(({ point }) => point);
}
