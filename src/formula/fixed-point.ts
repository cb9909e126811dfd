/** Formulas in fixed-point numbers of any length, for orbits too deep for doubles. */
import type { Complex, ExactComplex } from '../numeric/complex.js';
import { exponential, logarithm, sqrt } from '../numeric/fixed-functions.js';
import { Fixed } from '../numeric/fixed.js';
import { evaluate, type Algebra } from './algebra.js';
import { complexAlgebra, type Pair } from './complex-algebra.js';
import { named, withChildren, type Formula } from './tree.js';

export type FixedComplex = Pair<Fixed>;

/**
 * Extra bits for evaluating constants, whose parts may lie anywhere in a double's range. A quotient squares
 * its divisor, which doubles that range.
 */
const SPARE_BITS = 2400n;

export const fixedComplex = ({ re, im }: Complex | ExactComplex, bits: bigint): FixedComplex => ({
  re: Fixed.parse(re, bits),
  im: Fixed.parse(im, bits),
});

export function fixedAlgebra(bits: bigint): Algebra<FixedComplex> {
  const zero = new Fixed(0n, bits);
  return complexAlgebra<Fixed>({
    constant: (value, digits) => Fixed.parse(digits ?? value, bits),
    sqrt,
    // Without the nudge, 0.1·10 would lie just below 1.
    floor: ({ units }) => new Fixed(((units + (1n << (bits / 4n))) >> bits) << bits, bits),
    exp: (x) => exponential([x, zero])[0],
    log: (x) => logarithm([x, zero])[0],
    sinCos(x) {
      const [cos, sin] = exponential([zero, x]);
      return [sin, cos];
    },
    atan2: (y, x) => logarithm([x, y])[1],
    tiny: new Fixed(1n, bits),
  });
}

const fromSources = (node: Formula): Formula =>
  node.kind === 'number' && node.source
    ? fromSources(node.source)
    : withChildren(node, fromSources);

/**
 * Replaces each long constant in the formula with a name, and gives the values of those names, accurate to
 * `bits` bits.
 */
export function withExactConstants(
  formula: Formula,
  params: Readonly<Record<string, Complex | ExactComplex>>,
  bits: bigint,
): { formula: Formula; values: Map<string, FixedComplex> } {
  const finer = bits + SPARE_BITS;
  const algebra = fixedAlgebra(finer);
  const names = new Map(
    Object.entries(params).map(([name, value]) => [name, fixedComplex(value, finer)]),
  );
  const values = new Map<string, FixedComplex>();
  // Rounding to the nearest keeps a whole result whole, and a real one real.
  const half = new Fixed(1n << (SPARE_BITS - 1n), finer);
  function bind(node: Formula): Formula {
    if (node.kind !== 'number' || !node.source) return withChildren(node, bind);
    const { re, im } = evaluate(fromSources(node), algebra, names);
    const name = `#${values.size}`;
    values.set(name, { re: re.add(half).withBits(bits), im: im.add(half).withBits(bits) });
    return named(name);
  }
  return { formula: bind(formula), values };
}
