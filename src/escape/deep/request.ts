/** What determines a reference orbit. */
import { degreeOf } from '../../formula/polynomial.js';
import { allowsBla } from '../../kernel/measures/measurer.js';
import { isOfInside } from '../../kernel/measures/table.js';
import { approximate, modulus, type ExactComplex } from '../../numeric/complex.js';
import type { Size } from '../../numeric/size.js';
import { finestOctave, polynomialIn } from '../../picture/depth.js';
import { wholePowerOf } from '../../picture/dynamics.js';
import type { Dynamics } from '../../picture/picture.js';
import { ESCAPE_LIMITS, type EscapePicture } from '../picture.js';
import { measureShapesOf, measuresIn } from '../sampling/measuring.js';
import { Replay } from './staged/blocks.js';

/** The reference is valid for views near `center` whose pixels are 2^finest or larger. */
export interface ReferenceRequest {
  readonly dynamics: Dynamics;
  readonly center: ExactComplex;
  readonly finest: number;
  /** True for staged approximation, and false for a table of BLAs. */
  readonly staged: boolean;
}

export const GUARD_BITS = 64;
/**
 * A point is on the rim if |z|² is within this share of bailout². Off the rim, no δ that is small enough for
 * a skip can carry a point across the escape radius.
 */
export const RIM = 2 ** -18;

export const isOnRim = (squaredModulus: number, bailout: number): boolean =>
  Math.abs(squaredModulus / bailout ** 2 - 1) < RIM;

/** Staging cannot follow an orbit along the rim. Under z^d + c, an orbit stays there only if c lies there. */
export const mayBeStaged = (dynamics: Dynamics, center: ExactComplex): boolean =>
  dynamics.julia === null &&
  wholePowerOf(dynamics) !== undefined &&
  !isOnRim(modulus(approximate(center)) ** 2, dynamics.safeRadius);

/** The GPU and the search for cycles support only BLAs, so their references are never staged. */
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
  staged ? ESCAPE_LIMITS.stagedSteps : ESCAPE_LIMITS.blaSteps;

/**
 * The least multiple of the zoom's bits that an orbit needs. Passing a critical point raises offsets to a
 * power as high as the map's degree, and a Julia set has no offset in c to keep them from shrinking that far.
 */
export const bitsFactor = (dynamics: Dynamics): number =>
  dynamics.julia ? Math.max(1, degreeOf(polynomialIn(dynamics)!, ['z'])) : 1;

/** Enough bits for z^k + c and its folded variants. neighbor.ts measures whether another map needs more. */
export const leastBits = ({ dynamics, finest }: Omit<ReferenceRequest, 'staged'>): number =>
  Math.ceil(GUARD_BITS + Math.max(0, -finest) * bitsFactor(dynamics));

export const replayOf = ({
  dynamics,
  center,
}: Pick<ReferenceRequest, 'dynamics' | 'center'>): Replay =>
  new Replay(wholePowerOf(dynamics)!, approximate(center));
