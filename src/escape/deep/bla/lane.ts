/** What the perturbation kernels take, and what they keep for each orbit. */
import { periodOf } from '../../../formula/hybrid.js';
import type { Builder, Inputs } from '../../../kernel/language/builder.js';
import type { Vec } from '../../../kernel/language/values.js';
import {
  axesFor,
  MEASURING,
  PLANE,
  planePoint,
  type PlaneShape,
} from '../../../kernel/loops/plane.js';
import type { Carried } from '../../../kernel/measures/measurer.js';
import type { PivotShape } from './layout.js';
import { normalized, ZERO_EXPONENT, type Scaled } from './scaled.js';

/** Perturbed orbits end only by escape. */
export interface DeepShape extends PlaneShape {
  readonly pivots: PivotShape | undefined;
}

/**
 * The plane's origin and axes are offsets from the reference, in units of 2^unit. `fixed` is the reference's
 * c.
 */
export const DEEP_PLANE = {
  ...PLANE,
  ...MEASURING,
  unit: 'real',
  pivots: 'f64',
  blocks: 'f64',
  /** For each pivot of each phase, the block where its own orbit begins. */
  restarts: 'f64',
  blas: 'f64',
  leaves: 'real',
  /** The measures' summary of each BLA's steps. See summaries.ts. */
  summaries: 'f64',
} as const;

export interface Lane {
  readonly index: Vec;
  readonly count: Vec;
  readonly block: Vec;
  /**
   * For periodicity checking: δ's real and imaginary parts at an earlier rebasing, the count at which to
   * renew them, and a hybrid's phase.
   */
  readonly mark: Vec[];
  readonly c: Scaled;
  readonly z: Scaled;
  /** Empty unless a measure needs derivatives. */
  readonly derivatives: Scaled;
  /** The measures' state, over the points before the present one. */
  readonly carried: Carried;
}

/** The screen's axes in the plane. They are the derivatives of c, or of z0 in a Julia set. */
export function screenAxes(plane: Inputs<typeof PLANE> & { unit: Vec }, shape: PlaneShape): Scaled {
  return { points: axesFor(plane, shape), exponent: plane.unit };
}

export function zeroLike(k: Builder, { points }: Scaled): Scaled {
  return {
    points: points.map(() => ({ re: k.vec(0), im: k.vec(0) })),
    exponent: k.vec(ZERO_EXPONENT),
  };
}

/** The orbit of the screen point (u, v), before its first step. */
export function laneAt(
  k: Builder,
  plane: Inputs<typeof DEEP_PLANE>,
  shape: DeepShape,
  { u, v, ...own }: Pick<Lane, 'index' | 'carried'> & { u: Vec; v: Vec },
): Lane {
  const [zero, axes] = [k.vec(0), screenAxes(plane, shape)];
  const offset = normalized({ points: [planePoint(plane, u, v)], exponent: plane.unit });
  return {
    ...own,
    count: zero,
    block: zero,
    // No mantissa is near 4, so the first mark matches nothing.
    mark: [k.vec(4), zero, zero, ...(periodOf(shape.step.formula) > 1 ? [zero] : [])],
    c: offset,
    z: shape.julia ? offset : zeroLike(k, offset),
    derivatives: shape.julia ? axes : zeroLike(k, axes),
  };
}
