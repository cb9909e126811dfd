/**
 * The escape test where the reference orbit lands so near the bailout radius that doubles cannot tell which
 * side it is on, as at c = −2. Such a step is a rim block.
 */
import type { KernelArray } from '../../../kernel/language/arrays.js';
import type { Mask, Vec } from '../../../kernel/language/values.js';
import type { Lanes } from './lanes.js';
import { BLOCK, pointIn } from './layout.js';
import { log2, ZERO_EXPONENT } from './scaled.js';
import { narrowed, widened, widenedAll } from './wide.js';

/**
 * Whether each lane is past the radius R after the step of the rim block at `start`. No large
 * numbers cancel in |Z + δ|² − R² = (|Z|² − R²) + (2Z + δ)·δ.
 */
export function isPastRim(lanes: Lanes, start: Vec): Mask {
  const { k, plane } = lanes;
  const reference = widened(pointIn(plane.blocks, start, 1));
  const offset = widenedAll(lanes.z.get())[0]!;
  const margin = widened(
    { re: plane.blocks.gather(start, BLOCK.margin), im: k.vec(0) },
    plane.blocks.gather(start, BLOCK.marginExponent),
  );
  const excess = (['re', 'im'] as const).reduce(
    (sum, part) => sum.add(reference[part].twice().add(offset[part]).mul(offset[part])),
    margin.re,
  );
  return narrowed(k, [{ re: excess, im: margin.im }]).points[0]!.re.above(0);
}

/** log₂ of an offset that surely stays within the radius after a rim block's step: (R² − |Z|²) / 8R. */
export function roomAtRim(blocks: KernelArray, start: Vec, radius: Vec): Vec {
  const margin = blocks.gather(start, BLOCK.margin);
  const room = log2(margin.neg().div(radius.mul(8)));
  return margin.below(0, room.add(blocks.gather(start, BLOCK.marginExponent)), ZERO_EXPONENT);
}
