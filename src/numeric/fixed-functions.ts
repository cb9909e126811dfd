/** Roots and elementary functions of fixed-point numbers. A result's last few hundred bits may be wrong. */
import { Fixed } from './fixed.js';
import { WideComplex } from './wide-complex.js';
import { log2, powerOfTwo } from './wide.js';

type Parts = readonly [re: Fixed, im: Fixed];

/** Newton's method doubles the bits with each round, and a first guess in doubles has this many. */
const GUESSED_BITS = 40;

const roundsFor = ({ bits }: Fixed): number => Math.ceil(Math.log2(Number(bits) / GUESSED_BITS));

const shifted = ({ units, bits }: Fixed, octaves: number): Fixed =>
  new Fixed(units << BigInt(octaves), bits);

const product = ([a, b]: Parts, [c, d]: Parts): Parts => [
  a.mul(c).sub(b.mul(d)),
  a.mul(d).add(b.mul(c)),
];

const approximately = ([re, im]: Parts): WideComplex =>
  WideComplex.of({ re: re.toWide(), im: im.toWide() });

export function sqrt(x: Fixed): Fixed {
  if (x.units <= 0n) return new Fixed(0n, x.bits);
  const { mantissa, exponent } = x.toWide();
  const half = Math.floor(exponent / 2);
  let root = shifted(
    Fixed.parse(Math.sqrt(mantissa * powerOfTwo(exponent - 2 * half)), x.bits),
    half,
  );
  for (let round = roundsFor(x); round > 0; round--) root = shifted(root.add(x.div(root)), -1);
  return root;
}

/** e^(re + i·im): the Taylor series at a small fraction of the argument, squared back up. */
export function exponential([re, im]: Parts): Parts {
  const { bits } = re;
  if (re.units < 0n && log2(re.neg().toWide()) > Math.log2(Number(bits)))
    return [new Fixed(0n, bits), new Fixed(0n, bits)];
  const halvings = Math.ceil(Math.sqrt(Number(bits)) + Math.max(0, approximately([re, im]).log2));
  // Reading the same units with more bits divides by 2^halvings. The squarings then lose those extra bits.
  const finer = bits + BigInt(halvings);
  const small: Parts = [new Fixed(re.units, finer), new Fixed(im.units, finer)];
  let term: Parts = [Fixed.parse(1, finer), Fixed.parse(0, finer)];
  let sum = term;
  for (let n = 1n; !term.every(({ isZero }) => isZero); n++) {
    const [x, y] = product(term, small);
    term = [new Fixed(x.units / n, finer), new Fixed(y.units / n, finer)];
    sum = [sum[0].add(term[0]), sum[1].add(term[1])];
  }
  for (let n = 0; n < halvings; n++) sum = product(sum, sum);
  return [sum[0].withBits(bits), sum[1].withBits(bits)];
}

/** The principal logarithm, by Newton's method on e^w = a. It is 0 at 0. */
export function logarithm(a: Parts): Parts {
  if (a.every(({ isZero }) => isZero)) return a;
  const { bits } = a[0];
  const guess = approximately(a);
  let w: Parts = [Fixed.parse(guess.log2 * Math.LN2, bits), Fixed.parse(guess.angle, bits)];
  for (let round = roundsFor(a[0]); round > 0; round--) {
    const [re, im] = product(a, exponential([w[0].neg(), w[1].neg()]));
    w = [w[0].add(re).sub(1), w[1].add(im)];
  }
  return w;
}
