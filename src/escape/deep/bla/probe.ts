/**
 * Series approximation for a patch too deep for doubles. The patch's center is perturbed from the
 * reference orbit, with rebasing, and the other probes from the center.
 */
import { norm } from '../../../formula/complex-algebra.js';
import type { StepShape } from '../../../formula/step.js';
import { kernel } from '../../../kernel/language/builder.js';
import { Bundle } from '../../../kernel/language/bundles.js';
import { PLANE, planePoint } from '../../../kernel/loops/plane.js';
import { fitSeries, PATCH, STEPS_BETWEEN_CHECKS } from '../../../kernel/loops/series.js';
import { readInputs, vectorAlgebra, type Point } from '../../../kernel/orbit.js';
import { stepNearby } from './steps.js';

/** The plane's origin is an offset from the reference. `fixed` is the reference's c. */
export const deepProbeKernel = kernel({
  name: 'deepProbe',
  signature: {
    ...PLANE,
    ...PATCH,
    /** The reference's points from z0 on, flattened. `last` is the index of the last point. */
    orbit: 'f64',
    last: 'int',
  },
  build(k, inputs, shape: StepShape) {
    const algebra = vectorAlgebra(k);
    const arithmetic = {
      algebra,
      inputs: readInputs(k, shape, inputs.inputs),
      scale: 1,
      inverseScale: 1,
    };
    const [zero, fixed] = [algebra.constant(0, 0), { re: inputs.fixedRe, im: inputs.fixedIm }];
    const stepFrom = (reference: Point, offset: Point, c: Point): Point =>
      stepNearby(
        shape.formula,
        arithmetic,
        { reference, offset, derivatives: [] },
        { reference: fixed, offset: c, derivatives: [] },
      ).offset;

    const centerC = planePoint(inputs, inputs.patchU, inputs.patchV);
    const [index, state] = [k.variable(k.int(0)), new Bundle(k, [zero, zero])];
    const referenceAt = (): Point => {
      const at = index.get().mul(2);
      return { re: inputs.orbit.at(at), im: inputs.orbit.at(at, 1) };
    };
    /** Advances the center's orbit by one step, and returns its previous z. */
    function stepCenter(): Point {
      const [offset, before] = state.get() as [Point, Point];
      const next = stepFrom(referenceAt(), offset, centerC);
      index.set(index.get().add(1));
      const z = algebra.add(referenceAt(), next);
      state.set([next, z]);
      const rebases = index
        .get()
        .less(inputs.last)
        .select(norm(z).less(norm(next)).any(), 1);
      k.when(rebases, () => {
        index.set(k.int(0));
        state.set([z, z]);
      });
      return before;
    }

    const offsets = { ...inputs, originRe: k.vec(0), originIm: k.vec(0) };
    const steps = fitSeries(k, inputs, {
      ...inputs,
      // No periodicity checking: the squares of tiny offsets underflow, which would pass for a cycle.
      findsCycles: false,
      start: () => zero,
      nextRound() {
        const centers = Array.from({ length: STEPS_BETWEEN_CHECKS }, stepCenter);
        return {
          origins: [centers[0]!, state.get()[1]!],
          advance(offset, u, v) {
            const c = planePoint(offsets, u, v);
            return centers.reduce((z, center) => stepFrom(center, z, c), offset);
          },
        };
      },
    });
    return steps;
  },
});
