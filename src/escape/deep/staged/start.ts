/**
 * How staged orbits begin. Near a miniature set of period L, the first leap is z ← A·z^d + Z_L + B·e.
 * With w = s·z, where s^(d−1) = A, that is w ← w^d + s·(Z_L + B·e): a shallow orbit, whose every step
 * stands for L. This is Zhuoran's approximation transformation (AT).
 */
import { kernel } from '../../../kernel/language/builder.js';
import { selectParts } from '../../../kernel/language/structures.js';
import type { Vec } from '../../../kernel/language/values.js';
import {
  axesFor,
  PLANE,
  planeOrbits,
  planePoint,
  SAMPLES,
  samplesAt,
  type EscapeShape,
} from '../../../kernel/loops/plane.js';
import { interleaveFor, sieve } from '../../../kernel/loops/sieve.js';
import {
  channelIn,
  channelsOf,
  FIELD,
  measureNames,
  Measurer,
} from '../../../kernel/measures/measurer.js';
import { pointsOf } from '../../../kernel/orbit.js';
import type { Complex } from '../../../numeric/complex.js';
import { pow } from '../../../numeric/pow.js';
import { WideComplex } from '../../../numeric/wide.js';
import { screenAxes } from '../offsets.js';
import { mapped, normalized, ZERO_EXPONENT, zeroLike, type Scaled } from '../scaled.js';
import { STAGED_BLOCK, type StagedReference } from './blocks.js';
import { handedList, roughSize, STAGED, type Handed, type StagedShape } from './handover.js';
import { blockPoint, LEAP_TOLERANCE, leapAt, type Leap } from './leaps.js';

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

/** The channels: the steps of w until it left the leap's radius, or infinity; then w, and its derivative. */
export const MINIATURE_CHANNELS = 5;

/** Gives the number of orbits that reached the limit. */
export const miniatureKernel = kernel({
  name: 'miniature',
  signature: { ...PLANE, ...SAMPLES },
  interleave: (shape: EscapeShape, target) => interleaveFor(shape, target),
  build(k, inputs, shape) {
    const orbits = planeOrbits(k, inputs, shape);
    const parts = 3 + 2 * axesFor(inputs, shape).length;
    const undecided = sieve(k, {
      ...inputs,
      ...orbits,
      escapeIsFinal: true,
      start: ({ at }) => orbits.start(...samplesAt(inputs, at)),
      measure: ({ count, state: { value, derivatives } }) => [
        count,
        ...[value, ...derivatives].flatMap(({ re, im }) => [re, im]),
      ],
      outputs: Array.from({ length: parts }, (_, n) => channelIn(inputs, n)),
    });
    return undecided;
  },
});

/** Marks every sample as inside, and lists the orbits that may escape. Returns the list's length. */
export const startKernel = kernel({
  name: 'stagedStart',
  signature: {
    ...STAGED,
    /** The field that `miniatureKernel` wrote, then L, 1/s and log₂ |B|. All are ignored if the period is 0. */
    miniature: FIELD.channels,
    miniaturePitch: FIELD.channelPitch,
    period: 'real',
    backRe: 'real',
    backIm: 'real',
    backExponent: 'real',
    sizeOfB: 'real',
  },
  build(k, plane, shape: StagedShape) {
    const measurer = new Measurer(k, shape.measures, plane.settings);
    const handed = handedList(k, plane, [shape, measurer], plane.to, k.int(0));
    const [zero, axes] = [k.vec(0), screenAxes(plane, shape)];
    const back = { points: [{ re: plane.backRe, im: plane.backIm }], exponent: plane.backExponent };
    const field = { ...plane, channels: plane.miniature, channelPitch: plane.miniaturePitch };
    k.groups(plane.count, ({ at, index, exists }) => {
      channelsOf(measureNames(shape.measures)).forEach((_, n) =>
        channelIn(plane, n).store(at, Infinity),
      );
      const offset = planePoint(plane, ...samplesAt(plane, at));
      const fresh: Handed = {
        ...{ index, offset, count: zero, hold: zero, spread: k.vec(ZERO_EXPONENT) },
        z: zeroLike(k, back),
        derivatives: zeroLike(k, axes),
        carried: measurer.start(),
      };

      const channels = Array.from({ length: 3 + 2 * axes.points.length }, (_, n) =>
        channelIn(field, n).load(at),
      );
      const [w, ...derivatives] = pointsOf(channels.slice(1));
      const unscaled = (points: Scaled['points']): Scaled =>
        points.length > 0
          ? normalized(mapped(back, { points, exponent: zero }))
          : fresh.derivatives;
      // For an escaping w, the derivative with respect to its c is at least about |w| / 2.
      const spread: Vec = plane.sizeOfB
        .add(plane.pixelOctave)
        .add(roughSize({ points: [w!], exponent: zero }))
        .sub(2);
      const count = channels[0]!.mul(plane.period);
      const resumed = {
        ...fresh,
        count,
        spread,
        z: unscaled([w!]),
        derivatives: unscaled(derivatives),
      };
      const orbit = selectParts(plane.period.above(0), resumed, fresh);
      handed.append(exists.and(orbit.count.less(plane.iterations)), orbit);
    });
    return handed.length.get();
  },
});
