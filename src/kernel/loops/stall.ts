/**
 * Near a multiple root, f and f′ both cancel to rounding error, and a step of Newton's method is noise. The
 * orbit converges geometrically there, so it is continued with the ratio of its last reliable steps.
 */
import { evaluate } from '../../formula/algebra.js';
import { norm } from '../../formula/complex-algebra.js';
import { dualAlgebra, roundingAlgebra } from '../../formula/derivatives.js';
import type { StepShape } from '../../formula/step.js';
import { NOISY_STEP } from '../endings/converge.js';
import type { KernelArray } from '../language/arrays.js';
import type { Builder } from '../language/builder.js';
import { selectParts } from '../language/structures.js';
import { byPhase, namesOf, vectorAlgebra, type Point, type State } from '../orbit.js';

/** Returns `next`, the map's result for z, or if that is noise, the point that the earlier steps predict. */
export function pastStall(
  k: Builder,
  shape: StepShape,
  values: KernelArray,
  z: State,
  c: Point,
  next: State,
): State {
  const base = vectorAlgebra(k);
  const exact = (value: Point): State => ({ value, derivatives: [base.constant(0, 0)] });
  const names = namesOf(
    k,
    shape,
    values,
    1,
  )({ ...exact(z.value), prev: exact(z.prev!.value) }, exact(c));
  const [error] = byPhase(
    shape.formula,
    () => z.phase!,
    (formula) => evaluate(formula, roundingAlgebra(base, 0), names).derivatives,
  );

  const duals = dualAlgebra(base, z.derivatives.length);
  const ratio = z.ratio!;
  const last = duals.subtract(z, z.prev!);
  const predicted = duals.multiply(last, {
    value: ratio,
    derivatives: z.derivatives.map(() => base.constant(0, 0)),
  });
  const taken = base.subtract(next.value, z.value);
  const isSound = norm(error!)
    .mul(NOISY_STEP ** 2)
    .less(norm(predicted.value).max(norm(taken)));
  const stalls = norm(ratio).less(1).andNot(isSound);
  return selectParts(
    stalls,
    { ...next, ...duals.add(z, predicted), ratio },
    { ...next, ratio: base.multiply(taken, base.reciprocal(last.value)) },
  );
}
