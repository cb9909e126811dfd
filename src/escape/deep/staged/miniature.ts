/** Whether a view shows a miniature set, so that its orbits can begin as shallow ones. See escape/deep/staged/kernels/start.ts. */
import type { Complex } from '../../../numeric/complex.js';
import { pow } from '../../../numeric/pow.js';
import { WideComplex } from '../../../numeric/wide-complex.js';
import type { StagedReference } from '../reference.js';
import { STAGED_BLOCK } from './kernels/layout.js';
import { blockPoint, leapAt, LEAP_TOLERANCE, type Leap } from './leaps.js';

/** log₂ of the smallest pixel in w's plane. The leap's A and B are accurate only to about 2^−36. */
const FINEST_OCTAVE = -24;
/** The leap's own error stays this many octaves below a pixel. */
const SPARE_OCTAVES = 14;
/** log₂ of the least escape radius from which no orbit returns, and of the largest allowed |w^d|. */
const RADIUS = { least: 2, mostPower: 200 };

/** A view in the plane of e, the offset in c: log₂ of a pixel's size, and of the largest |e|. */
export interface Reach {
  readonly pixel: number;
  readonly farthest: number;
}

export interface MiniatureStart {
  readonly period: number;
  /** The parameter c of w's orbit is origin + e·scale. */
  readonly origin: Complex;
  readonly scale: WideComplex;
  /** The |w| up to which the leap holds. */
  readonly radius: number;
  /** The ratio z / w. */
  readonly back: WideComplex;
  readonly sizeOfB: number;
}

function miniatureOf(
  { radiusZ, radiusC, steps, a, b }: Leap,
  end: WideComplex,
  degree: number,
  { pixel, farthest }: Reach,
): MiniatureStart | undefined {
  const s = WideComplex.polar(a.log2 / (degree - 1), a.angle / (degree - 1));
  const [origin, scale] = [s.mul(end), s.mul(b)];
  const [logRadius, seen] = [s.log2 + radiusZ / degree, scale.log2 + pixel];
  // The error grows with w^d and with e, up to the tolerance at the radii. Most steps have |w| below 2.
  const error = LEAP_TOLERANCE + Math.max(degree * (1 - logRadius), farthest - radiusC);
  const holds = farthest < radiusC && logRadius >= RADIUS.least;
  const resolves = seen >= Math.max(FINEST_OCTAVE, error + SPARE_OCTAVES);
  const isInView = seen < 2 && origin.log2 < Math.max(2, scale.log2 + farthest) + 1;
  if (!(holds && resolves && isInView)) return undefined;
  return {
    period: steps,
    origin: origin.toComplex(),
    scale,
    radius: pow(2, Math.min(logRadius, RADIUS.mostPower / degree)),
    back: new WideComplex(1).div(s),
    sizeOfB: b.log2,
  };
}

/** The miniature set of the longest period that the view shows, if any. */
export function miniatureIn(
  { blocks, leaps }: StagedReference,
  degree: number,
  reach: Reach,
): MiniatureStart | undefined {
  for (let number = blocks[STAGED_BLOCK.leaps]! - 1; number >= 0; number--) {
    const leap = leapAt(leaps, number);
    const found = miniatureOf(leap, blockPoint(blocks, leap.next), degree, reach);
    if (found) return found;
  }
  return undefined;
}
