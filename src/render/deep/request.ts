/** What determines a reference orbit. */
import { evaluate } from '../../formula/algebra.js';
import type { Pair } from '../../formula/complex-algebra.js';
import { fixedAlgebra, fixedComplex, withExactConstants } from '../../formula/fixed-point.js';
import { formulaAfter } from '../../formula/hybrid.js';
import type { Formula } from '../../formula/tree.js';
import { allowsBla } from '../../kernel/measures/measurer.js';
import { isOfInside } from '../../kernel/measures/table.js';
import { approximate, modulus, type Complex, type ExactComplex } from '../../numeric/complex.js';
import { Fixed } from '../../numeric/fixed.js';
import { LIMITS } from '../../scene/limits.js';
import { bitsFactor, polynomialIn, finestOctave } from '../../timeline/depth.js';
import type { Dynamics, EscapePicture, Size } from '../../timeline/frame.js';
import { wholePowerOf } from '../dynamics.js';
import { measureShapesOf, measuresIn } from '../escape/measuring.js';
import { Replay } from '../staged/blocks.js';

/** It serves views near `center` whose pixels are 2^finest or larger. */
export interface ReferenceRequest {
  readonly dynamics: Dynamics;
  readonly center: ExactComplex;
  readonly finest: number;
  /** Whether it is for staged approximation, or else for a table of BLAs. */
  readonly staged: boolean;
}

const GUARD_BITS = 64;
/** A point is on the rim if |z|² is within this share of bailout². Elsewhere no skipped δ can cross it. */
export const RIM = 2 ** -18;

export const isOnRim = (squaredModulus: number, bailout: number): boolean =>
  Math.abs(squaredModulus / bailout ** 2 - 1) < RIM;

/** Under z^d + c, an orbit keeps to the rim only if c lies there. */
export const mayBeStaged = (dynamics: Dynamics, center: ExactComplex): boolean =>
  dynamics.julia === null &&
  wholePowerOf(dynamics) !== undefined &&
  !isOnRim(modulus(approximate(center)) ** 2, dynamics.bailout);

/** A GPU has only BLAs, and so has the search for cycles. */
export function requestOf(picture: EscapePicture, size: Size, isForGpu = false): ReferenceRequest {
  const { dynamics, view } = picture;
  const suits = allowsBla(measureShapesOf(picture)) && !measuresIn(picture).some(isOfInside);
  return {
    dynamics,
    center: view.center,
    finest: Math.floor(finestOctave(view, size)),
    staged: !isForGpu && suits && mayBeStaged(dynamics, view.center),
  };
}

export const mostSteps = ({ staged }: ReferenceRequest): number =>
  staged ? LIMITS.stagedSteps : LIMITS.blaSteps;

export const bitsFor = ({ dynamics, finest }: Omit<ReferenceRequest, 'staged'>): number =>
  Math.ceil(GUARD_BITS + Math.max(0, -finest) * bitsFactor(dynamics));

export const replayOf = ({
  dynamics,
  center,
}: Pick<ReferenceRequest, 'dynamics' | 'center'>): Replay =>
  new Replay(wholePowerOf(dynamics)!, approximate(center));

/** The map of a request's center, in numbers with the bits that the request needs. */
export function exactMapOf(request: Omit<ReferenceRequest, 'staged'>): {
  formula: Formula;
  /** All its names but z. */
  values: ReadonlyMap<string, Pair<Fixed>>;
  exact: (value: Complex | ExactComplex) => Pair<Fixed>;
  step: (z: Pair<Fixed>, stepsTaken: number) => Pair<Fixed>;
} {
  const { dynamics, center } = request;
  const bits = BigInt(bitsFor(request));
  const algebra = fixedAlgebra(bits);
  const exact = (value: Complex | ExactComplex): Pair<Fixed> => fixedComplex(value, bits);
  const params = { ...dynamics.params, k: { re: dynamics.power, im: 0 } };
  const { formula, values } = withExactConstants(polynomialIn(dynamics)!, params, bits);
  values.set('c', exact(dynamics.julia ?? center));
  const [after, names] = [formulaAfter(formula), new Map(values)];
  return {
    formula,
    values,
    exact,
    step: (z, stepsTaken) => evaluate(after(stepsTaken), algebra, names.set('z', z)),
  };
}
