/** The algebra of perturbation: a value as an offset from a reference. */
import type { Algebra } from './algebra.js';
import { plus, times, unsupported, type Pair, type Real } from './complex-algebra.js';

/** The value reference + scale·offset, where the offset may be far too small to add. */
export interface Perturbed<N> {
  readonly reference: Pair<N>;
  readonly offset: Pair<N>;
}

/**
 * Polynomial arithmetic that keeps the offset separate from the reference. Each rule is the exact difference
 * of the results, rearranged so that no two large numbers are subtracted.
 */
export function perturbationAlgebra<N extends Real<N>>(
  base: Algebra<Pair<N>>,
  scale: N | number,
  inverseScale: N | number,
): Algebra<Perturbed<N>> {
  type P = Perturbed<N>;
  const zero = base.constant(0, 0);
  const full = ({ reference, offset }: P): Pair<N> => plus(reference, times(offset, scale));
  const linear = (apply: (part: keyof P) => Pair<N>): P => ({
    reference: apply('reference'),
    offset: apply('offset'),
  });

  /** |X + x| − |X| is ±x while the sign holds, and ±(2X + x) when it changes. */
  function foldedOffset(a: P): N {
    const [big, small] = [a.reference.re.mul(inverseScale), a.offset.re];
    const sum = big.add(small);
    const across = sum.add(big);
    return big.below(0, sum.below(0, small.neg(), across), sum.below(0, across.neg(), small));
  }

  return {
    constant: (re, im) => ({ reference: base.constant(re, im), offset: zero }),
    add: (a, b) => linear((part) => base.add(a[part], b[part])),
    subtract: (a, b) => linear((part) => base.subtract(a[part], b[part])),
    negate: (a) => linear((part) => base.negate(a[part])),
    // A polynomial divides only by constants, which have no offset.
    divide: (a, b) => linear((part) => base.divide(a[part], b.reference)),
    multiply: (a, b) => ({
      reference: base.multiply(a.reference, b.reference),
      offset: base.add(base.multiply(a.reference, b.offset), base.multiply(a.offset, full(b))),
    }),
    square: (a) => ({
      reference: base.square(a.reference),
      offset: base.multiply(base.add(a.reference, full(a)), a.offset),
    }),
    call(name, a) {
      if (name !== 'abs') return linear((part) => base.call(name, a[part]));
      return {
        reference: base.call(name, a.reference),
        offset: { re: foldedOffset(a), im: zero.im },
      };
    },
    reciprocal: unsupported,
    power: unsupported,
    below: unsupported,
  };
}
