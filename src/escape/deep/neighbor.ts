/**
 * Follows a neighbor one pixel from the reference in big numbers, until the two orbits diverge. Their closest
 * approach on the way tells how many bits the reference needs.
 */
import { minus, plus } from '../../formula/complex-algebra.js';
import { widely, type FixedComplex } from '../../formula/fixed-point.js';
import { Fixed } from '../../numeric/fixed.js';
import { stepKindsOf } from '../../picture/pivots.js';
import { exactMapOf } from '../../picture/single-orbit.js';
import { ESCAPE_LIMITS } from '../picture.js';
import { GUARD_BITS, leastBits, type ReferenceRequest } from './request.js';

/** Two orbits have diverged once they are 2^this apart. */
const PARTED = -16;
/**
 * A loss of precision shows at the first passes by a critical point, so later steps are not worth testing.
 */
const MOST_STEPS = 2 ** 16;
/** log₂ of the share of a pixel by which the kernels' rounding of a step may move the neighbor. */
const ALLOWED_SLIP = -3;
/** Only a step that brings the two orbits this many octaves closer can lose more than `ALLOWED_SLIP`. */
const STEEP = 24;
/**
 * The kernels hold z's offset in units of c's offset, so the two may differ only by this many octaves: about
 * a double's range.
 */
const RANGE = 900;
const DOUBLE_BITS = 53;

/** Perturbation cannot follow the map at this place. It could with pixels that are `octaves` larger. */
export class BeyondPerturbation extends Error {
  constructor(readonly octaves: number) {
    super(
      `perturbation cannot follow this map so deep at this place. Lower the zoom by a factor of 1e${Math.ceil(octaves * Math.log10(2))}.`,
    );
  }
}

/** A point whose modulus is about 2^octave, and which lies on neither axis. */
function offsetOf(octave: number, bits: number): FixedComplex {
  const unit = 1n << BigInt(Math.max(0, bits + octave - 2));
  return { re: new Fixed(3n * unit, BigInt(bits)), im: new Fixed(2n * unit, BigInt(bits)) };
}

/** The number as a double might hold it: off by one rounding, and 0 if it is too small. */
function asDouble(value: FixedComplex): FixedComplex {
  const isLost = widely(value).toComplex().re === 0 && widely(value).toComplex().im === 0;
  const nudged = ({ units, bits }: Fixed): Fixed =>
    new Fixed(isLost ? 0n : units + (units >> BigInt(DOUBLE_BITS)), bits);
  return { re: nudged(value.re), im: nudged(value.im) };
}

/**
 * Whether `bits` are enough to keep the neighbor apart from the reference. A neighbor that comes too close is
 * moved back out, and counts as a failure only if the orbits later diverge.
 */
function keepsApart(
  { dynamics, center, finest }: Omit<ReferenceRequest, 'staged'>,
  bits: number,
): boolean {
  const { values, start, step } = exactMapOf(dynamics, center, bits);
  const kinds = stepKindsOf(dynamics);
  const [pixel, none] = [offsetOf(finest, bits), minus(start, start)];
  const least = GUARD_BITS / 2 - bits;
  const withC = (c: FixedComplex): Map<string, FixedComplex> =>
    new Map([['c', dynamics.julia ? c : plus(c, pixel)]]);
  const c = values.get('c')!;
  const beside = withC(c);
  let [z, offset] = [start, dynamics.julia ? pixel : none];
  let wasTooClose = false;
  let slip = -Infinity;
  for (let steps = 0; steps < Math.min(MOST_STEPS, dynamics.iterations); steps++) {
    const next = step(z, steps);
    const nextOffset = minus(step(plus(z, offset), steps, beside), next);
    const gap = widely(nextOffset).log2;
    const before = Math.max(widely(offset).log2, dynamics.julia ? -Infinity : finest);
    if (kinds[steps % kinds.length] === 'other' && gap < before - STEEP && gap > least) {
      // Without an expansion, the kernels take this step from a rounded z and c.
      const [roundZ, roundC] = [asDouble(z), asDouble(c)];
      const rounded = minus(
        step(plus(roundZ, offset), steps, withC(roundC)),
        step(roundZ, steps, new Map([['c', roundC]])),
      );
      const lost = dynamics.julia ? -Infinity : before - gap - RANGE;
      slip = Math.max(slip, lost, widely(minus(rounded, nextOffset)).log2 - gap - ALLOWED_SLIP);
    }
    wasTooClose ||= gap < least;
    if (gap > PARTED && gap > before) {
      if (!wasTooClose && slip > 0) throw new BeyondPerturbation(slip);
      return !wasTooClose;
    }
    if (widely(next).log2 > Math.log2(dynamics.bailout)) break;
    [z, offset] = [next, gap < least ? offsetOf(least, bits) : nextOffset];
  }
  return true;
}

/** The bits that a request's orbits need. */
export function bitsFor(request: Omit<ReferenceRequest, 'staged'>): number {
  let bits = leastBits(request);
  const kinds = stepKindsOf(request.dynamics);
  // In a Julia set, each of a hybrid's phases may pass 0 in turn.
  const isKnown =
    kinds.every((kind) => kind === 'homogeneous') &&
    (kinds.length === 1 || !request.dynamics.julia);
  while (!isKnown && !keepsApart(request, bits)) {
    if (2 * bits > ESCAPE_LIMITS.orbitBits) throw new BeyondPerturbation(-request.finest / 2);
    bits *= 2;
  }
  return bits;
}
