/** What the perturbation kernels take, and what they keep for each orbit. */
import type { StepShape } from '../../../formula/step.js';
import { axesFor, PLANE, type Measures } from '../escape/plane.js';
import type { Builder, Inputs } from '../../language/builder.js';
import type { Layout } from '../../language/bundles.js';
import type { Vec } from '../../language/values.js';
import { SCALED, ZERO_EXPONENT, type Scaled } from './scaled.js';

export interface DeepShape extends Measures {
  /** In terms of z − pivot. */
  readonly step: StepShape;
  /** Whether the pivot is other than 0. */
  readonly pivoted: boolean;
  readonly julia: boolean;
}

/** The plane's origin and axes are offsets from the reference, in units of 2^unit; `fixed` is its c. */
export const DEEP_PLANE = {
  ...PLANE,
  unit: 'real',
  pivotRe: 'real',
  pivotIm: 'real',
  blocks: 'f64',
  /** The block where the pivot's own orbit begins. */
  restart: 'real',
  blas: 'f64',
  leaves: 'real',
} as const;

export interface Lane {
  readonly index: Vec;
  readonly count: Vec;
  readonly block: Vec;
  /** For finding cycles: the two parts of δ at an earlier rebasing, and the count at which to renew it. */
  readonly mark: Vec[];
  readonly c: Scaled;
  readonly z: Scaled;
  /** Has no points unless the slope is wanted. */
  readonly derivatives: Scaled;
}

export const LANE: Layout<Lane> = {
  split: ({ index, count, block, mark, c, z, derivatives }) => [
    index,
    count,
    block,
    ...mark,
    ...[c, z, derivatives].flatMap((part) => SCALED.split(part)),
  ],
  join([index, count, block, ...rest]) {
    const [mark, c, z] = [
      rest.splice(0, 3),
      SCALED.join(rest.splice(0, 3)),
      SCALED.join(rest.splice(0, 3)),
    ];
    return {
      index: index!,
      count: count!,
      block: block!,
      mark,
      c,
      z,
      derivatives: SCALED.join(rest),
    };
  },
};

/** The screen's axes in the plane: the derivatives of whichever of c and z0 the plane is. */
export function screenAxes(plane: Inputs<typeof DEEP_PLANE>, shape: DeepShape): Scaled {
  return { points: axesFor(plane, shape), exponent: plane.unit };
}

export function zeroLike(k: Builder, { points }: Scaled): Scaled {
  return {
    points: points.map(() => ({ re: k.vec(0), im: k.vec(0) })),
    exponent: k.vec(ZERO_EXPONENT),
  };
}
