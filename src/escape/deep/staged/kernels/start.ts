/**
 * How staged orbits begin. Near a miniature set of period L, the first leap is z ← A·z^d + Z_L + B·e.
 * With w = s·z, where s^(d−1) = A, that is w ← w^d + s·(Z_L + B·e): a shallow orbit, whose every step
 * stands for L. This is Zhuoran's approximation transformation (AT).
 */
import { kernel } from '../../../../kernel/language/builder.js';
import { selectParts } from '../../../../kernel/language/structures.js';
import type { Vec } from '../../../../kernel/language/values.js';
import { interleaveFor } from '../../../../kernel/loops/cpu.js';
import {
  axesFor,
  PLANE,
  planeOrbits,
  planePoint,
  SAMPLES,
  type EscapeShape,
} from '../../../../kernel/loops/plane.js';
import { sieve } from '../../../../kernel/loops/sieve.js';
import { channelIn, channelsOf, FIELD } from '../../../../kernel/measures/field.js';
import { measureNames, Measurer } from '../../../../kernel/measures/measurer.js';
import { pointsOf } from '../../../../kernel/orbit.js';
import { screenAxes, zeroLike } from '../../bla/lane.js';
import { mapped, normalized, ZERO_EXPONENT, type Scaled } from '../../bla/scaled.js';
import { handedList, roughSize, STAGED, type Handed, type StagedShape } from './orbits.js';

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
      start: ({ at }) =>
        orbits.start(inputs.u.load(at).add(inputs.shiftU), inputs.v.load(at).add(inputs.shiftV)),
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
      const offset = planePoint(
        plane,
        plane.u.load(at).add(plane.shiftU),
        plane.v.load(at).add(plane.shiftV),
      );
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
