/**
 * Noise that hides the steps of 8-bit output in dark gradients. It depends only on a pixel's place
 * and its own row, so it holds still in a clip and is the same in any tiling.
 */
import type { KernelArray } from '../kernel/language/arrays.js';
import type { Group } from '../kernel/language/builder.js';
import type { Int, Mask, Vec } from '../kernel/language/values.js';

/**
 * The noise from peak to peak, in output levels. Even with the encoder's error it stays under one level, so a
 * color that lies exactly on a level is unchanged.
 */
const AMPLITUDE = 0.8;
/**
 * The dither fades out between these sRGB values. In brighter colors banding is hard to see, and noise would
 * only cost bytes.
 */
const DARK = { upTo: 0.35, endsAt: 0.5 };
/** A pixel counts as flat color, and gets no dither, if it equals the pixel this far to its left or right. */
const FLAT_REACH = 16;

/** The plastic number. Roberts's R2 sequence steps by its powers, and has little low-frequency noise. */
const PLASTIC = 1.324717957244746;

/** Noise that is uniform from −½ to ½. */
export function noiseAt(x: Vec, y: Vec): Vec {
  const centered = (turns: Vec): Vec => turns.sub(turns.round());
  return centered(x.mul(1 / PLASTIC).add(centered(y.mul(1 / PLASTIC ** 2))));
}

/** The dither's amplitude, in output levels, for some pixels of a row of light whose sRGB `luma` is known. */
export function ditherAmplitude(
  row: readonly KernelArray[],
  columns: Int,
  { at, index }: Group,
  luma: Vec,
): Vec {
  const sumAt = (shift: number): Vec =>
    row.map((plane) => plane.load(at.add(shift))).reduce((a, b) => a.add(b));
  const here = sumAt(0);
  const equals = (shift: number): Mask => sumAt(shift).sub(here).abs().atMost(0);
  const isFlat = equals(-FLAT_REACH)
    .and(index.atLeast(FLAT_REACH))
    .or(equals(FLAT_REACH).and(index.less(columns.spread().sub(FLAT_REACH))))
    .or(columns.spread().less(2 * FLAT_REACH));
  const slope = AMPLITUDE / (DARK.upTo - DARK.endsAt);
  return isFlat.select(0, luma.sub(DARK.endsAt).mul(slope).clamp(0, AMPLITUDE));
}
