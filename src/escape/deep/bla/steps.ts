/** One perturbation step, in doubles or with an extended exponent for each part (wide.ts). */
import { evaluate, type Algebra } from '../../../formula/algebra.js';
import type { Pair, Real } from '../../../formula/complex-algebra.js';
import { dualAlgebra, type Dual } from '../../../formula/derivatives.js';
import { perturbationAlgebra, type Perturbed } from '../../../formula/perturbation.js';
import type { Formula } from '../../../formula/tree.js';

/** z or c: the reference's value, this orbit's offset from it, and its derivatives across the screen. */
interface Nearby<N> extends Perturbed<N> {
  readonly derivatives: readonly Pair<N>[];
}

interface Arithmetic<N> {
  readonly algebra: Algebra<Pair<N>>;
  readonly inputs: readonly (readonly [string, Pair<N>])[];
  /** The unit of the offsets. */
  readonly scale: N | number;
  readonly inverseScale: N | number;
  /** The offsets' unit when derivatives are taken, if `scale` may be 0: a fold needs an offset's sign. */
  readonly slopeScale?: N;
}

/** The chain rule, with a fold's slope taken from a sign: x/|x| would underflow beside the fold. */
function slopeAlgebra<N extends Real<N>>(
  base: Algebra<Pair<N>>,
  directions: number,
): Algebra<Dual<Pair<N>>> {
  const duals = dualAlgebra(base, directions);
  return {
    ...duals,
    call(name, a) {
      if (name !== 'abs') return duals.call(name, a);
      const folded = ({ re, im }: Pair<N>): Pair<N> => ({
        re: a.value.re.below(0, re.neg(), re),
        im,
      });
      return { value: base.call(name, a.value), derivatives: a.derivatives.map(folded) };
    },
  };
}

export function stepNearby<N extends Real<N>>(
  formula: Formula,
  { algebra, inputs, scale, inverseScale, slopeScale }: Arithmetic<N>,
  z: Nearby<N>,
  c: Nearby<N>,
): Omit<Nearby<N>, 'reference'> {
  const zero = algebra.constant(0, 0);
  const fixed = inputs.map(
    ([name, reference]) =>
      [name, { reference, offset: zero, derivatives: z.derivatives.map(() => zero) }] as const,
  );
  const names = new Map<string, Nearby<N>>([...fixed, ['z', z], ['c', c]]);
  const duals = [...names].map(([name, { reference, offset, derivatives }]) => {
    const unit = slopeScale ?? scale;
    const value = algebra.add(reference, { re: offset.re.mul(unit), im: offset.im.mul(unit) });
    return [name, { value, derivatives }] as const;
  });
  return {
    offset: evaluate<Perturbed<N>>(
      formula,
      perturbationAlgebra(algebra, scale, inverseScale),
      names,
    ).offset,
    derivatives: evaluate(formula, slopeAlgebra(algebra, z.derivatives.length), new Map(duals))
      .derivatives,
  };
}
