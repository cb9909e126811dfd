/**
 * Slopes from the counts of neighboring cells, which spares each orbit its derivative, and so over half
 * of its work. Under z^d + c, the smooth count is a constant less log log |z| / log d.
 */
import type { Processor } from '../../../kernel/backends/processor.js';
import { kernel } from '../../../kernel/language/builder.js';
import type { Int, Vec } from '../../../kernel/language/values.js';
import { channelIn, FIELD, placesOf } from '../../../kernel/measures/measurer.js';
import { pow } from '../../../numeric/pow.js';
import { wholePowerOf } from '../../../picture/dynamics.js';
import { colorsFollowZoom, countOf, usesOf } from '../../color/look-shape.js';
import type { EscapePicture } from '../../picture.js';
import { measuresIn } from '../../sampling/measuring.js';
import type { Sampler } from '../../sampling/sampler.js';
import { innerRadius, type BandShape } from './geometry.js';

/** If the escaping step starts from a |z| below this, the counts' gradient has a kink at each whole count. */
const LEAST_LAST_SIZE = 15;
/** Differences miss what is finer than a cell. That costs a frame 0.1 dB at shade 0.5, but 0.4 dB at 1. */
const MOST_SHADE = 0.7;

/**
 * Takes central differences, or one-sided ones at a sector's edge and beside the set. The kernel's shape
 * lists the channels that receive the slopes.
 */
const slopesKernel = kernel({
  name: 'slopes',
  signature: {
    ...FIELD,
    /** The number of cells along a sector's side. */
    side: 'int',
    u: 'f32',
    v: 'f32',
    scale: 'real',
  },
  interleave: () => 2,
  build(k, inputs, places: readonly number[]) {
    const { count, side, channels: value, u, v, scale } = inputs;
    const [slopeU, slopeV] = places.map((place) => channelIn(inputs, place));
    function change(at: Int, stride: Int, place: Vec): Vec {
      // What is read past a sector's edge is never used.
      const [before, here, after] = [at.sub(stride), at, at.add(stride)].map((n) => value.load(n));
      const hasBefore = place.above(0).and(before!.less(Infinity));
      const hasAfter = place.less(side.sub(1).spread()).and(after!.less(Infinity));
      const rise = hasAfter.select(after!, here!).sub(hasBefore.select(before!, here!));
      return rise.mul(hasBefore.and(hasAfter).select(0.5, 1));
    }
    k.repeat(count, side.mul(side), (sector) =>
      k.repeat(side, 1, (row) => {
        const first = sector.add(row.mul(side));
        k.groups(side, ({ at: column, index }) => {
          const at = first.add(column);
          const [around, outward] = [change(at, k.int(1), index), change(at, side, row.spread())];
          const [x, y] = [u.load(at), v.load(at)];
          const factor = scale.div(x.mul(x).add(y.mul(y)));
          slopeU!.store(at, outward.mul(x).sub(around.mul(y)).mul(factor));
          slopeV!.store(at, outward.mul(y).add(around.mul(x)).mul(factor));
        });
      }),
    );
  },
});

/** Whether a picture's bands need slopes, and finite differences are accurate enough for them. */
export function takesDifferences({ dynamics, color }: EscapePicture): boolean {
  const power = wholePowerOf(dynamics) ?? Infinity;
  const isGentle = color.shade > 0 && color.shade <= MOST_SHADE;
  return (
    isGentle &&
    countOf(usesOf(color)) === 'smooth' &&
    !colorsFollowZoom(color) &&
    dynamics.bailout >= pow(LEAST_LAST_SIZE, power)
  );
}

/** A sampler for the cells of whole sectors. `samplerOf` must give counts in doubles. */
export function cellSampler(
  processor: Processor,
  picture: EscapePicture,
  shape: BandShape,
  samplerOf: (picture: EscapePicture) => Sampler,
): Sampler {
  if (!takesDifferences(picture)) return samplerOf(picture);
  const { dynamics, color } = picture;
  const sample = samplerOf({ ...picture, color: { ...color, shade: 0 } });
  const places = placesOf(measuresIn(picture), 'distance');
  const addSlopes = processor.load(slopesKernel, places, {
    side: shape.side,
    scale: -Math.log(wholePowerOf(dynamics)!) * innerRadius(shape),
  });
  return (points, shifts, use) =>
    sample({ ...points, spareChannels: places.length }, shifts, (field) => {
      addSlopes({ u: points.u, v: points.v, ...field });
      use(field);
    });
}
