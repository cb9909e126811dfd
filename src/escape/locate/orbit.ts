/** The orbit of 0 under z^k + c in big numbers, with its derivatives at a double's precision. */
import type { Formula } from '../../formula/tree.js';
import type { MachineMaker } from '../../kernel/big/machine.js';
import { BigOrbit } from '../../kernel/big/orbit.js';
import { assemble } from '../../kernel/big/program.js';
import { pow } from '../../numeric/pow.js';
import { WideComplex } from '../../numeric/wide-complex.js';
import { BigComplex } from './point.js';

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

const formulaOf = (power: number): Formula => ({
  kind: '+',
  left: {
    kind: '^',
    left: { kind: 'name', name: 'z' },
    right: { kind: 'number', re: power, im: 0 },
  },
  right: { kind: 'name', name: 'c' },
});

/**
 * Visits z_1 … z_last while `visit` returns true. Returns z_last in full precision, or undefined if the orbit
 * escaped or `visit` stopped it.
 */
export function followCriticalOrbit(
  c: BigComplex,
  { power, machine }: Iteration,
  last: number,
  visit: (point: OrbitPoint) => boolean,
): BigComplex | undefined {
  const origin = c.sub(c);
  const orbit = new BigOrbit(assemble(formulaOf(power), new Map([['c', c]])), machine);
  const run = { bits: c.bits, phase: 0, largest: pow(4, ESCAPED), degree: 0, least: 0 };
  try {
    orbit.z = origin;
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
    return new BigComplex(orbit.z.re, orbit.z.im);
  } finally {
    orbit.free();
  }
}
