/**
 * Formulas in fixed-point numbers of any length, for orbits too deep for doubles. The last few hundred
 * bits of a root or an elementary function may be wrong.
 */
import { ZERO, type Complex, type ExactComplex } from '../numeric/complex.js';
import { Fixed } from '../numeric/fixed.js';
import { powerOfTwo } from '../numeric/pow.js';
import { log2, WideComplex } from '../numeric/wide.js';
import { evaluate, type Algebra } from './algebra.js';
import { complexAlgebra, multiply, plus, type Pair } from './complex-algebra.js';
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

export function withBits({ re, im }: FixedComplex, bits: bigint): FixedComplex {
  return { re: re.withBits(bits), im: im.withBits(bits) };
}

const isZero = ({ re, im }: FixedComplex): boolean => re.isZero && im.isZero;

export const widely = ({ re, im }: FixedComplex): WideComplex =>
  WideComplex.of({ re: re.toWide(), im: im.toWide() });

/** Newton's method doubles the bits with each round, and a first guess in doubles has this many. */
const GUESSED_BITS = 40;

const roundsFor = ({ bits }: Fixed): number => Math.ceil(Math.log2(Number(bits) / GUESSED_BITS));

const shifted = ({ units, bits }: Fixed, octaves: number): Fixed =>
  new Fixed(units << BigInt(octaves), bits);

function sqrt(x: Fixed): Fixed {
  if (x.units <= 0n) return new Fixed(0n, x.bits);
  const { mantissa, exponent } = x.toWide();
  const half = Math.floor(exponent / 2);
  const guess = Math.sqrt(mantissa * powerOfTwo(exponent - 2 * half));
  let root = shifted(Fixed.parse(guess, x.bits), half);
  for (let round = roundsFor(x); round > 0; round--) root = shifted(root.add(x.div(root)), -1);
  return root;
}

/** e^(re + i·im): the Taylor series at a small fraction of the argument, squared back up. */
function exponential({ re, im }: FixedComplex): FixedComplex {
  const { bits } = re;
  if (re.units < 0n && log2(re.neg().toWide()) > Math.log2(Number(bits)))
    return fixedComplex(ZERO, bits);
  const halvings = Math.ceil(Math.sqrt(Number(bits)) + Math.max(0, widely({ re, im }).log2));
  // Reading the same units with more bits divides by 2^halvings. The squarings then lose those extra bits.
  const finer = bits + BigInt(halvings);
  const small = { re: new Fixed(re.units, finer), im: new Fixed(im.units, finer) };
  let term = fixedComplex({ re: 1, im: 0 }, finer);
  let sum = term;
  for (let n = 1n; !isZero(term); n++) {
    const next = multiply(term, small);
    term = { re: new Fixed(next.re.units / n, finer), im: new Fixed(next.im.units / n, finer) };
    sum = plus(sum, term);
  }
  for (let n = 0; n < halvings; n++) sum = multiply(sum, sum);
  return withBits(sum, bits);
}

/** The principal logarithm, by Newton's method on e^w = a. It is 0 at 0. */
function logarithm(a: FixedComplex): FixedComplex {
  if (isZero(a)) return a;
  const guess = widely(a);
  let w = fixedComplex({ re: guess.log2 * Math.LN2, im: guess.angle }, a.re.bits);
  for (let round = roundsFor(a.re); round > 0; round--) {
    const { re, im } = multiply(a, exponential({ re: w.re.neg(), im: w.im.neg() }));
    w = { re: w.re.add(re).sub(1), im: w.im.add(im) };
  }
  return w;
}

export function fixedAlgebra(bits: bigint): Algebra<FixedComplex> {
  const zero = new Fixed(0n, bits);
  return complexAlgebra<Fixed>({
    constant: (value, digits) => Fixed.parse(digits ?? value, bits),
    sqrt,
    // Without the nudge, 0.1·10 would lie just below 1.
    floor: ({ units }) => new Fixed(((units + (1n << (bits / 4n))) >> bits) << bits, bits),
    exp: (x) => exponential({ re: x, im: zero }).re,
    log: (x) => logarithm({ re: x, im: zero }).re,
    sinCos(x) {
      const { re: cos, im: sin } = exponential({ re: zero, im: x });
      return [sin, cos];
    },
    atan2: (im, re) => logarithm({ re, im }).im,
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
    const value = evaluate(fromSources(node), algebra, names);
    const name = `#${values.size}`;
    values.set(name, withBits(plus(value, { re: half, im: half }), bits));
    return named(name);
  }
  return { formula: bind(formula), values };
}
