/** The last step of an orbit that overflows. */
import { evaluate, type Algebra } from '../../formula/algebra.js';
import { dualAlgebra } from '../../formula/derivatives.js';
import type { StepShape } from '../../formula/step.js';
import type { KernelArray } from '../language/arrays.js';
import type { Builder } from '../language/builder.js';
import { exp } from '../language/elementary.js';
import { mapParts, selectParts } from '../language/structures.js';
import type { Vec } from '../language/values.js';
import { byPhase, namesOf, vectorAlgebra, type State } from '../orbit.js';

/**
 * Of all the e^w that a step from z computes, the w with the greatest real part. Where the step overflows,
 * that w is the logarithm of its result, up to a small term. Powers can overflow a float too, so in single
 * precision a map that grows as z^k counts as e^(k·log z).
 */
export function leadingExponent(
  k: Builder,
  shape: StepShape,
  { inputs: values, logDegree }: { inputs: KernelArray; logDegree: Vec },
  z: State,
  c: State,
): State {
  const base = dualAlgebra(vectorAlgebra(k), z.derivatives.length);
  let leading = base.constant(0, 0);
  function consider(w: State): void {
    leading = selectParts(w.value.re.above(leading.value.re), w, leading);
  }
  const watching: Algebra<State> = {
    ...base,
    call(name, a) {
      if (name === 'exp') consider(a);
      if (name === 'sin' || name === 'cos')
        for (const sign of [1, -1]) consider(base.multiply(base.constant(0, sign), a));
      return base.call(name, a);
    },
    power(a, b) {
      consider(base.multiply(b, base.call('log', a)));
      return base.power(a, b);
    },
  };
  const names = namesOf(k, shape, values, z.derivatives.length)(z, c);
  return byPhase(
    shape.formula,
    () => z.phase!,
    (formula) => {
      leading = base.constant(0, 0);
      const degree = k.isSingle && logDegree.above(0).keep(exp(logDegree));
      if (degree) consider(mapParts(base.call('log', z), (part) => part.mul(degree)));
      evaluate(formula, watching, names);
      return leading;
    },
  );
}
