/** Adds the measures of the set's interior to a sampler's fields. See find-cycle.ts for the method. */
import { minus, norm, plus } from '../../formula/complex-algebra.js';
import type { Processor } from '../../kernel/backends/processor.js';
import { kernel } from '../../kernel/language/builder.js';
import { Bundle } from '../../kernel/language/structures.js';
import { Vec } from '../../kernel/language/values.js';
import {
  PLANE,
  planePoint,
  SAMPLES,
  samplesAt,
  type PlaneShape,
} from '../../kernel/loops/plane.js';
import { measureNames } from '../../kernel/measures/measurer.js';
import { isOfInside } from '../../kernel/measures/table.js';
import {
  identityOf,
  startState,
  stepFunction,
  vectorAlgebra,
  type Point,
} from '../../kernel/orbit.js';
import type { Size } from '../../numeric/size.js';
import { deepCycleFinder } from '../deep/bla/cycles.js';
import type { Reference } from '../deep/reference.js';
import type { EscapePicture } from '../picture.js';
import { fillCycles, FIRST_ROUND, inPhase, type OrbitRun } from './find-cycle.js';
import { measuresIn, TOLERANCE } from './measuring.js';
import { planeOf, type Follow, type Sampler, type SamplerContext } from './sampler.js';

/**
 * Tolerances for a return, as squared distances: a `share` of how far Newton's method moved, plus `rounding`.
 */
const RETURN = { share: 1e-4, rounding: { double: 1e-18, single: 1e-10 } };

/** Finds attracting cycles without perturbation. */
const cyclesKernel = kernel({
  name: 'cycles',
  signature: { ...PLANE, ...SAMPLES },
  steps: 'limit',
  interleave: () => 2,
  build(k, plane, shape: PlaneShape) {
    const algebra = vectorAlgebra(k);
    const fixed = { re: plane.fixedRe, im: plane.fixedIm };
    const identity = identityOf(k, shape.step);
    const [bareStep, fullStep] = [0, identity.length].map((n) =>
      stepFunction(k, shape.step, plane.inputs, n),
    );
    const gap = (a: Point, b: Point): Vec => norm(minus(a, b));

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
          const next = (withJacobian ? fullStep : bareStep)!(z, still);
          orbit.set({ z: next, count: count.add(1) }, moving);
          return moving.and(norm(next.value).atMost(plane.radiusSquared));
        },
      };
    }

    fillCycles<Point>(k, plane, measureNames(shape.measures), (at) => {
      const point = planePoint(plane, ...samplesAt(plane, at));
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
        moved: (from, to, change) => plus(from, change(minus(to, from))),
        returns: (z, point, near) =>
          gap(z, point).atMost(
            gap(near, point).mul(RETURN.share).add(RETURN.rounding[k.target.precision]),
          ),
      };
    });
  },
});

function plainCycleFinder(context: SamplerContext): Follow {
  const { shape, plane } = planeOf(context, TOLERANCE.color);
  return context.processor.lazily(cyclesKernel, shape, plane);
}

/** Wraps a sampler so that it also finds cycles, by perturbation if there is a reference. */
export function withCycles(
  processor: Processor,
  { picture, size, reference }: { picture: EscapePicture; size: Size; reference?: Reference },
  sample: Sampler,
): Sampler {
  if (!measuresIn(picture).some(isOfInside)) return sample;
  const context = { processor, picture, size };
  const find = (reference && deepCycleFinder(context, reference)) ?? plainCycleFinder(context);
  return (points, shifts, use) => {
    let done = 0;
    return sample(points, shifts, (field, undecided) => {
      const [shiftU, shiftV] = shifts[done++]!;
      find({ ...field, u: points.u, v: points.v, shiftU, shiftV });
      use(field, undecided);
    });
  };
}
