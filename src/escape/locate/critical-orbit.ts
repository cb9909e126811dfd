/** The orbit of 0 under z^k + c in big numbers, with its derivatives at a double's precision. */
import { minus, multiply, norm } from '../../formula/complex-algebra.js';
import type { FixedComplex } from '../../formula/fixed-point.js';
import { joined, named, real, type Formula } from '../../formula/tree.js';
import { assemble } from '../../kernel/big/assembler.js';
import { BigOrbit, type MachineMaker } from '../../kernel/big/machine.js';
import { Fixed } from '../../numeric/fixed.js';
import { pow } from '../../numeric/pow.js';
import { WideComplex } from '../../numeric/wide.js';

export const bitsIn = ({ re }: FixedComplex): number => Number(re.bits);

export function fixedFrom({ re, im, exponent }: WideComplex, bits: number): FixedComplex {
  // A mantissa is below 2, so times 2^60 it rounds to an integer that keeps all its significant bits.
  const shift = BigInt(exponent + bits - 60);
  const part = (mantissa: number): Fixed =>
    new Fixed(BigInt(Math.round(mantissa * 2 ** 60)) << shift, BigInt(bits));
  return { re: part(re), im: part(im) };
}

/** value × factor / divisor, rounded once. The divisor is not 0. */
export function timesRatio(
  value: FixedComplex,
  factor: FixedComplex,
  divisor: FixedComplex,
): FixedComplex {
  // With no bits of fraction, products are exact.
  const whole = ({ re, im }: FixedComplex): FixedComplex => ({
    re: new Fixed(re.units, 0n),
    im: new Fixed(im.units, 0n),
  });
  const conjugate = whole({ re: divisor.re, im: divisor.im.neg() });
  const { re, im } = multiply(multiply(whole(value), whole(factor)), conjugate);
  const part = ({ units }: Fixed): Fixed => new Fixed(units / norm(conjugate).units, value.re.bits);
  return { re: part(re), im: part(im) };
}

/** log₂ of a modulus beyond which an orbit has surely escaped. */
const ESCAPED = 8;

export const ONE = new WideComplex(1);

/** The k of z^k + c, and the big numbers to iterate it in. */
export interface Iteration {
  readonly power: number;
  readonly machine: MachineMaker;
}

export interface OrbitPoint {
  readonly n: number;
  readonly z: WideComplex;
  /** `dc` is the derivative of z by c. `base` is k·z^(k−2), so base·z is the next step's slope. */
  readonly dc: WideComplex;
  readonly base: WideComplex;
}

const formulaOf = (power: number): Formula =>
  joined(joined(named('z'), '^', real(power)), '+', named('c'));

/**
 * Visits z_1 … z_last while `visit` returns true. Returns z_last in full precision, or undefined if the orbit
 * escaped or `visit` stopped it.
 */
export function followCriticalOrbit(
  c: FixedComplex,
  { power, machine }: Iteration,
  last: number,
  visit: (point: OrbitPoint) => boolean,
): FixedComplex | undefined {
  const orbit = new BigOrbit(assemble(formulaOf(power), new Map([['c', c]])), machine);
  const run = { bits: bitsIn(c), phase: 0, largest: pow(4, ESCAPED), degree: 0, least: 0 };
  try {
    orbit.z = minus(c, c);
    for (let [n, dc] = [0, ONE]; n < last;) {
      const count = orbit.advance({ ...run, most: last - n });
      for (let step = 0; step < count; step++) {
        const z = WideComplex.of(orbit.pointAt(step));
        let base = new WideComplex(power);
        for (let factor = 2; factor < power; factor++) base = base.mul(z);
        if (z.log2 > ESCAPED || !visit({ n: ++n, z, dc, base })) return undefined;
        dc = base.mul(z).mul(dc).add(ONE);
      }
    }
    return orbit.z;
  } finally {
    orbit.free();
  }
}
