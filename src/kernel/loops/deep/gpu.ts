/** Perturbation in single precision: one orbit a thread, as an offset δ from a reference orbit. */
import { evaluate, type Algebra } from '../../../formula/algebra.js';
import { dualAlgebra } from '../../../formula/derivatives.js';
import { periodOf } from '../../../formula/hybrid.js';
import { perturbationAlgebra, type Perturbed } from '../../../formula/perturbation.js';
import { contains, type Formula } from '../../../formula/tree.js';
import { printGpuJs } from '../../backends/gpu/print-gpu-js.js';
import { OUT_OF_RANGE } from '../../backends/gpu/print.js';
import { printedByShape } from '../../backends/gpu/printed.js';
import { endingsOf } from '../../endings/table.js';
import type { Kernel } from '../../language/builder.js';
import { Bundle } from '../../language/bundles.js';
import type { Vec } from '../../language/values.js';
import { Measurer, needsDerivatives } from '../../measures/measurer.js';
import {
  byPhase,
  extentOf,
  readInputs,
  times,
  vectorAlgebra,
  type Point,
  type State,
} from '../../orbit.js';
import { axesFor, MEASURING, PLANE, planePoint } from '../escape/plane.js';
import { trace } from '../escape/trace.js';
import { threadPoint, threadResults, THREADS, type Portion } from '../threads.js';
import { Floating, powerIn } from './floating.js';
import type { DeepShape } from './lane.js';

/** The least exponent of a pixel. The reference's points are plain floats, which end at 2^−126. */
export const LEAST_UNIT = -116;
/** A fold divides by the scale, and the inverse of this one is still a safe factor. */
const FLOOR = -56;
/** A mantissa below this has lost digits to underflow. */
const FAINTEST = 2 ** -112;

/** The plane's origin and axes are offsets from the reference, in units of 2^unit; `fixed` is its c. */
const SIGNATURE = {
  ...PLANE,
  ...MEASURING,
  ...THREADS,
  unit: 'real',
  pivotRe: 'real',
  pivotIm: 'real',
  /**
   * Pairs. First, for each phase, the indices of the first and last point of the pivot's orbit: a GPU
   * may have no buffer to spare for them. Then points measured from the pivot: the center's orbit, up
   * to `last`, and the pivot's.
   */
  orbit: 'f32',
  last: 'real',
  powers: 'f32',
} as const;

/** The chain rule, with a fold's slope taken from a sign: as x/|x| it would leave a float's range. */
function slopeAlgebra(base: Algebra<Point>, directions: number): Algebra<State> {
  const duals = dualAlgebra(base, directions);
  return {
    ...duals,
    call(name, a) {
      if (name !== 'abs') return duals.call(name, a);
      const sign = a.value.re.below(0, -1, 1);
      return {
        value: times(a.value, sign),
        derivatives: a.derivatives.map((derivative) => times(derivative, sign)),
      };
    },
  };
}

const kernel: Kernel<typeof SIGNATURE, DeepShape & Portion> = {
  name: 'gpuDeep',
  signature: SIGNATURE,
  build(k, plane, shape) {
    const { orbit, last, powers, unit } = plane;
    const { step, julia, measures } = shape;
    const [algebra, period] = [vectorAlgebra(k), periodOf(step.formula)];
    const zero = algebra.constant(0, 0);
    const inputs = readInputs(k, step, plane.inputs);
    const pivot = shape.pivoted ? { re: plane.pivotRe, im: plane.pivotIm } : zero;
    const pointAt = (index: Vec): Point => {
      const at = index.twice();
      return { re: orbit.gather(at), im: orbit.gather(at, 1) };
    };

    const { u, v, exists } = threadPoint(plane);
    const point = planePoint(plane, u, v);
    const axes = axesFor(plane, shape);
    const [ofZ, ofC] = [(p: Point) => (julia ? p : zero), (p: Point) => (julia ? zero : p)];

    // A Julia set's offsets are squared at the critical point, with no c to set a floor.
    const floor = julia ? -(2 ** 20) : FLOOR;
    const folds = contains(step.formula, (node) => node.kind === 'call' && node.name === 'abs');
    const offset = new Floating(k, { powers, unit, floor: folds ? FLOOR : floor }, [ofZ(point)]);
    const derivatives = needsDerivatives(measures)
      ? new Floating(k, { powers, unit, floor }, axes.map(ofZ))
      : undefined;
    const [index, underflowed] = [k.variable(k.vec(period)), k.variable(exists.andNot(exists))];
    const [end, phase] = [k.variable(last), k.variable(k.vec(0))];
    const inPhase = <T>(compute: (formula: Formula) => T): T =>
      byPhase(step.formula, () => phase.get(), compute);

    const c = { re: plane.fixedRe, im: plane.fixedIm };
    const measurer = new Measurer(k, measures, plane.settings);
    const carried = new Bundle(k, measurer.start());
    const ownC = algebra.add(c, times(ofC(point), powerIn(powers, unit)));

    function advanceDerivatives(derivatives: Floating, names: Map<string, Perturbed<Vec>>): void {
      derivatives.rescale();
      const moving = new Map([
        ['z', derivatives.mantissas.get()],
        ['c', axes.map((axis) => times(ofC(axis), derivatives.factors.pixel))],
      ]);
      const duals = [...names].map(([name, nearby]): [string, State] => {
        const value = algebra.add(nearby.reference, times(nearby.offset, offset.factors.scale));
        return [name, { value, derivatives: moving.get(name) ?? axes.map(() => zero) }];
      });
      const slopes = slopeAlgebra(algebra, axes.length);
      derivatives.mantissas.set(
        inPhase((formula) => evaluate(formula, slopes, new Map(duals)).derivatives),
      );
    }

    function advance(): State {
      offset.rescale();
      const { scale, inverseScale, pixel } = offset.factors;
      const names = new Map<string, Perturbed<Vec>>([
        ...inputs.map(([name, reference]) => [name, { reference, offset: zero }] as const),
        ['z', { reference: pointAt(index.get()), offset: offset.mantissas.get()[0]! }],
        ['c', { reference: c, offset: times(ofC(point), pixel) }],
      ]);
      if (derivatives) advanceDerivatives(derivatives, names);
      const perturbed = perturbationAlgebra(algebra, scale, inverseScale);
      const next = inPhase((formula) => ({ offset: evaluate(formula, perturbed, names).offset }));
      if (period > 1)
        phase.set(
          phase
            .get()
            .less(period - 1)
            .keep(phase.get().add(1)),
        );
      offset.mantissas.set([next.offset]);
      if (julia) underflowed.set(underflowed.get().or(extentOf([next.offset]).less(FAINTEST)));

      const there = index.get().add(1);
      const delta = times(next.offset, scale);
      const z = algebra.add(pointAt(there), delta);
      index.set(there);
      // Once z is nearer the pivot than the reference, it loses nothing by following the pivot's orbit.
      const ended = there.atLeast(end.get());
      k.when(ended.or(extentOf([z]).less(extentOf([delta]))).any(), () => {
        offset.values = [z];
        index.set(orbit.gather(phase.get().twice()));
        end.set(orbit.gather(phase.get().twice(), 1));
      });
      const reached = algebra.add(z, pivot);
      carried.set(measurer.step(carried.get(), { z: reached, c: ownC }));
      return { value: reached, derivatives: [] };
    }

    const value = algebra.add(algebra.add(pointAt(k.vec(period)), offset.values[0]!), pivot);
    const from = { state: { value, derivatives: [] }, live: exists, count: k.vec(0) };
    const endings = endingsOf(k, plane, ['escape']);
    const { remaining, last: ended } = trace(k, advance, from, plane.limit, endings);
    const [first, ...others] = threadResults(k, shape, exists.andNot(remaining), () => {
      const state = { value: ended.state.value, derivatives: derivatives?.values ?? [] };
      return measurer.finish(endings.end({ ...ended, state }), carried.get());
    });
    return [underflowed.get().select(OUT_OF_RANGE, first!), ...others];
  },
};

export const deviceDeepKernel = printedByShape(kernel, printGpuJs);
