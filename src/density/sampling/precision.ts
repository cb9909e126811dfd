/**
 * Decides when a density can be sampled and iterated in floats, which have twice the lanes of doubles and
 * need shorter series.
 */
import { SINGLE_INDICES, type Precision } from '../../kernel/language/precision.js';
import type { Size } from '../../numeric/size.js';
import { coordinateBits } from '../../picture/depth.js';
import { floatsFollow } from '../../picture/precision.js';
import type { DensityPicture } from '../picture.js';
import { histogramLength } from './histogram.js';
import { windowsOf } from './symmetry.js';

/**
 * A pixel that spans n floats holds one more or fewer than its neighbor, which shows as stripes of contrast
 * 1/n, or 4/n² with dither. These limits keep the contrast under 2^-9 in both cases.
 */
const USABLE_BITS = { plain: 14, dithered: 17.5 };
/** A sampling window this narrow, relative to its coordinates, spans 2^13 floats a side. */
const NARROWEST_WINDOW = 2 ** -10;

export const floatsResolve = ({ view }: DensityPicture, size: Size): boolean =>
  coordinateBits(view, size) <= USABLE_BITS.dithered;

/** Dithering depends on the view alone, so that a GPU and the CPU agree. */
export const needsDither = (picture: DensityPicture, size: Size): boolean =>
  floatsResolve(picture, size) && coordinateBits(picture.view, size) > USABLE_BITS.plain;

export const floatsSample = (picture: DensityPicture): boolean =>
  windowsOf(picture)
    .flatMap(({ re, im }) => [re, im])
    .every(([low, high]) => high - low >= NARROWEST_WINDOW * Math.max(1, -low, high));

/** Bounded orbits need doubles: their hits are multiplied by a number of visits, which floats would round. */
export function densityPrecision(picture: DensityPicture, size: Size): Precision {
  const fits =
    picture.channels.every(({ orbits }) => orbits === 'escaping') &&
    histogramLength(picture, size) < SINGLE_INDICES &&
    floatsResolve(picture, size) &&
    floatsSample(picture) &&
    floatsFollow(picture);
  return fits ? 'single' : 'double';
}
