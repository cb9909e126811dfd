/**
 * Samples a picture at any depth, by the method that its reference was built for.
 *
 * Series approximation serves both methods. A patch's center is perturbed from the reference orbit,
 * with rebasing, and the other probes from the center.
 */
import { norm } from '../../formula/complex-algebra.js';
import type { StepShape } from '../../formula/step.js';
import type { Processor } from '../../kernel/backends/processor.js';
import { kernel } from '../../kernel/language/builder.js';
import { Bundle } from '../../kernel/language/structures.js';
import { PLANE, planePoint } from '../../kernel/loops/plane.js';
import { fitSeries, PATCH, STEPS_BETWEEN_CHECKS } from '../../kernel/loops/series.js';
import { readInputs, vectorAlgebra, type Point } from '../../kernel/orbit.js';
import { approximate } from '../../numeric/complex.js';
import { halfDiagonal, type Size } from '../../numeric/size.js';
import { offsetBetween, pixelAxes } from '../../picture/camera.js';
import { pixelSize } from '../../picture/depth.js';
import type { EscapePicture } from '../picture.js';
import { samplerWith, unlimited, type Methods } from '../sampling/cpu-sampler.js';
import { TOLERANCE } from '../sampling/measuring.js';
import { planeAt, type Sampler, type SamplerContext } from '../sampling/sampler.js';
import { blaRunner } from './bla/bla-sampler.js';
import { storedPoints, touchesRim } from './bla/layout.js';
import { stepNearby } from './offsets.js';
import { isStaged, type Reference } from './reference.js';
import { replayOf } from './request.js';
import { replayedPoints } from './staged/leaps.js';
import { stagedRunner } from './staged/staged-sampler.js';

/** The plane's origin is an offset from the reference. `fixed` is the reference's c. */
const deepProbeKernel = kernel({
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
    const arithmetic = { algebra, inputs: readInputs(k, shape, inputs.inputs) };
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
          before: centers[0]!,
          after: state.get()[1]!,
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

/**
 * A series probe gives up after this many steps, because it takes every step while a sample can skip many.
 */
const MOST_PROBED_STEPS = 2 ** 18;
/** log₂ of the smallest pixel that can be probed, since a probe's offset is a plain double. */
const LEAST_PROBED_UNIT = -960;

const orbits = new WeakMap<Float64Array, Float64Array>();

function probedOrbit({ dynamics }: EscapePicture, reference: Reference): Float64Array {
  const { blocks, center } = reference;
  if (!orbits.has(blocks)) {
    // A probe tests for escape in doubles, so an orbit along the rim gives it no steps to follow.
    const points = isStaged(reference)
      ? replayedPoints(blocks, replayOf({ dynamics, center }), MOST_PROBED_STEPS)
      : storedPoints(blocks, touchesRim(blocks) ? 0 : MOST_PROBED_STEPS);
    orbits.set(blocks, Float64Array.from(points));
  }
  return orbits.get(blocks)!;
}

function probeOf(context: SamplerContext, reference: Reference): Methods['probe'] {
  const { processor, picture, size } = context;
  const { dynamics, view } = picture;
  const startsAtPivot = isStaged(reference) || reference.restarts[0] === 0;
  if (dynamics.julia || !startsAtPivot || pixelSize(view, size).exponent < LEAST_PROBED_UNIT)
    return undefined;
  const orbit = probedOrbit(picture, reference);
  const last = orbit.length / 2 - 1;
  if (last === 0) return undefined;
  return (series) => {
    const origin = offsetBetween(reference.center, view.center, 0);
    const place = { origin, axes: pixelAxes(view, size), fixed: approximate(reference.center) };
    const { shape, plane } = planeAt(context, place, TOLERANCE.color);
    const fixed = { ...unlimited(plane), orbit: processor.arena.copyOf(orbit), last, series };
    const probe = processor.lazily(deepProbeKernel, shape.step, fixed);
    return (patch) => probe({ ...patch, limit: Math.min(patch.limit, MOST_PROBED_STEPS) });
  };
}

/**
 * A CPU sampler for any depth. Pass `patches` if the points come in patches: its `reach` is their greatest
 * distance from the view's center, in pixels.
 */
export function deepSampler(
  processor: Processor,
  picture: EscapePicture,
  size: Size,
  reference: Reference,
  {
    tolerance = TOLERANCE.color,
    patches,
  }: { tolerance?: number; patches?: { reach: number } } = {},
): Sampler {
  const context = { processor, picture, size };
  const reach = patches?.reach ?? halfDiagonal(size) + 2;
  return samplerWith(context, {
    whole: isStaged(reference)
      ? stagedRunner(context, reference, { reach, tolerance })
      : blaRunner(context, reference),
    deep: true,
    tolerance,
    probe: patches && probeOf(context, reference),
  });
}
