/**
 * What both deep methods share: a picture as offsets from a reference, one perturbation step in any
 * arithmetic, and the tables of the measures' summaries.
 */
import { evaluate, type Algebra } from '../../formula/algebra.js';
import { plus, times, type Pair, type Real } from '../../formula/complex-algebra.js';
import { dualAlgebra, type Dual } from '../../formula/derivatives.js';
import { perturbationAlgebra, type Perturbed } from '../../formula/perturbation.js';
import type { Formula } from '../../formula/tree.js';
import type { Arguments } from '../../kernel/backends/processor.js';
import type { KernelArray } from '../../kernel/language/arrays.js';
import type { Inputs } from '../../kernel/language/builder.js';
import { partsOf, shapedLike } from '../../kernel/language/structures.js';
import type { Vec } from '../../kernel/language/values.js';
import { axesFor, MEASURING, PLANE, type PlaneShape } from '../../kernel/loops/plane.js';
import { Measurer, type Carried } from '../../kernel/measures/measurer.js';
import { approximate, type ExactComplex } from '../../numeric/complex.js';
import { axesOf, offsetBetween } from '../../picture/camera.js';
import { pixelSize } from '../../picture/depth.js';
import { planeAt, type SamplerContext } from '../sampling/sampler.js';
import type { Scaled } from './scaled.js';

/**
 * The plane's origin and axes are offsets from the reference, in units of 2^unit. `fixed` is the
 * reference's c.
 */
export const OFFSET_PLANE = { ...PLANE, ...MEASURING, unit: 'real' } as const;

export function offsetPlaneOf(
  context: SamplerContext,
  { center }: { center: ExactComplex },
  tolerance: number,
): { shape: PlaneShape; plane: Arguments<typeof OFFSET_PLANE> } {
  const { dynamics, view } = context.picture;
  const { mantissa, exponent: unit } = pixelSize(view, context.size);
  const origin = offsetBetween(center, view.center, unit);
  const place = {
    origin,
    axes: axesOf(view, mantissa),
    fixed: approximate(dynamics.julia ?? center),
  };
  const { shape, plane } = planeAt(context, place, tolerance);
  return { shape, plane: { ...plane, unit } };
}

/** The screen's axes in the plane. They are the derivatives of c, or of z0 in a Julia set. */
export function screenAxes(plane: Inputs<typeof OFFSET_PLANE>, shape: PlaneShape): Scaled {
  return { points: axesFor(plane, shape), exponent: plane.unit };
}

/** z or c: the reference's value, this orbit's offset from it, and its derivatives across the screen. */
interface Nearby<N> extends Perturbed<N> {
  readonly derivatives: readonly Pair<N>[];
}

interface Arithmetic<N> {
  readonly algebra: Algebra<Pair<N>>;
  readonly inputs: readonly (readonly [string, Pair<N>])[];
  /** The unit of the offsets, and its inverse. Default 1. */
  readonly scale?: N | number;
  readonly inverseScale?: N | number;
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
  { algebra, inputs, scale = 1, inverseScale = 1, slopeScale }: Arithmetic<N>,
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
    const value = plus(reference, times(offset, slopeScale ?? scale));
    return [name, { value, derivatives }] as const;
  });
  const perturbed = perturbationAlgebra(algebra, scale, inverseScale);
  const sloped = slopeAlgebra(algebra, z.derivatives.length);
  return {
    offset: evaluate<Perturbed<N>>(formula, perturbed, names).offset,
    derivatives: evaluate(formula, sloped, new Map(duals)).derivatives,
  };
}

export function summaryAt(summaries: KernelArray, measurer: Measurer, node: Vec): Carried {
  const like = measurer.start();
  const start = node.mul(partsOf(like).length);
  return shapedLike(like, (part) => summaries.gather(start, part));
}

export function putSummary(
  summaries: KernelArray,
  measurer: Measurer,
  node: Vec,
  summary: Carried,
): void {
  const parts = partsOf(summary, measurer.start());
  parts.forEach((part, n) => summaries.scatter(node.mul(parts.length), part, n));
}
