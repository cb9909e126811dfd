/** Attracting cycles, without perturbation. */
import { norm } from '../../formula/complex-algebra.js';
import { kernel } from '../../kernel/language/builder.js';
import { Bundle } from '../../kernel/language/bundles.js';
import { Vec } from '../../kernel/language/values.js';
import { PLANE, planePoint, SAMPLES, type PlaneShape } from '../../kernel/loops/plane.js';
import { measureNames } from '../../kernel/measures/measurer.js';
import {
  directionsOf,
  startState,
  stepFunction,
  vectorAlgebra,
  type Point,
} from '../../kernel/orbit.js';
import { fillCycles, FIRST_ROUND, inPhase, type OrbitRun } from './find.js';

/**
 * Tolerances for a return, as squared distances: a `share` of how far Newton's method moved, plus `rounding`.
 */
const RETURN = { share: 1e-4, rounding: { double: 1e-18, single: 1e-10 } };

export const cyclesKernel = kernel({
  name: 'cycles',
  signature: { ...PLANE, ...SAMPLES },
  steps: 'limit',
  interleave: () => 2,
  build(k, plane, shape: PlaneShape) {
    const algebra = vectorAlgebra(k);
    const fixed = { re: plane.fixedRe, im: plane.fixedIm };
    const identity = [algebra.constant(1, 0), algebra.constant(0, 1)].slice(
      0,
      directionsOf(shape.step),
    );
    const [plainStep, fullStep] = [0, identity.length].map((n) =>
      stepFunction(k, shape.step, plane.inputs, n),
    );
    const gap = (a: Point, b: Point): Vec => norm(algebra.subtract(a, b));

    function runFrom(value: Point, c: Point, withJacobian: boolean): OrbitRun<Point> {
      const derivatives = withJacobian ? identity : [];
      const still = { value: c, derivatives: derivatives.map(() => algebra.constant(0, 0)) };
      const orbit = new Bundle(k, {
        z: startState(k, shape.step, { value, derivatives }),
        count: k.vec(0),
      });
      return {
        z: () => orbit.get().z.value,
        count: () => orbit.get().count,
        jacobian: () => orbit.get().z.derivatives,
        move(moving) {
          const { z, count } = orbit.get();
          const next = (withJacobian ? fullStep : plainStep)!(z, still);
          orbit.set({ z: next, count: count.add(1) }, moving);
          return moving.and(norm(next.value).atMost(plane.radiusSquared));
        },
      };
    }

    fillCycles<Point>(k, plane, measureNames(shape.measures), (at) => {
      const point = planePoint(
        plane,
        plane.u.load(at).add(plane.shiftU),
        plane.v.load(at).add(plane.shiftV),
      );
      const [start, c] = shape.julia ? [point, fixed] : [fixed, point];
      return {
        step: shape.step,
        begin: () => ({ run: runFrom(start, c, false), due: k.vec(FIRST_ROUND) }),
        reachOf: () => k.vec(Infinity),
        // Every run starts in a hybrid's first phase.
        suits: (_, count) => ({
          isFit: inPhase(shape.step, count, count.atLeast(0)),
          isBetter: count.less(0),
        }),
        runFrom: (z, withJacobian) => runFrom(z, c, withJacobian),
        gap,
        moved: (from, to, change) => algebra.add(from, change(algebra.subtract(to, from))),
        returns: (z, point, near) =>
          gap(z, point).atMost(
            gap(near, point).mul(RETURN.share).add(RETURN.rounding[k.target.precision]),
          ),
      };
    });
  },
});
