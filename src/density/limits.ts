/** How deep and how large a density picture can go, and why one may come out flat. */
import type { Excess } from '../engine/renderer.js';
import { isOneColor, PLAIN_PALETTE } from '../image/palette-lookup.js';
import type { Size } from '../numeric/size.js';
import { DEEPER_MAPS, deepestInDoubles, limitText } from '../picture/depth-limit.js';
import { coordinateBits } from '../picture/depth.js';
import type { Picture } from '../picture/picture.js';
import { USABLE_BITS } from '../picture/precision.js';
import { MODES } from './modes.js';
import type { DensityPicture } from './picture.js';

/** Rounding only scatters a density's samples, so only the coordinates' precision matters. */
const fitsDoubles = ({ view }: Picture, size: Size): boolean =>
  coordinateBits(view, size) <= USABLE_BITS.lastResort.coordinates;

export function densityExcess(picture: DensityPicture, size: Size): Excess | undefined {
  if (fitsDoubles(picture, size)) return undefined;
  return [
    limitText(`mode ${picture.mode}`, deepestInDoubles(picture, size, fitsDoubles)),
    `Lower the zoom, or use mode escape with ${DEEPER_MAPS}.`,
  ];
}

/** One histogram of doubles, and the picture's pixels. */
export const densityBytes = ({ mode }: DensityPicture, { width, height }: Size): number =>
  width * height * (Float64Array.BYTES_PER_ELEMENT * MODES[mode].planes + 3);

export function whyDensityIsFlat({ mode, color }: DensityPicture, densities: Float64Array): string {
  if (densities.every((density) => density === 0))
    return 'no orbit shows in the view. Zoom out or move view.center, raise sampling.samples, or check that the sampling window, iterations and sampling.min-iterations leave some orbits.';
  if (MODES[mode].hasPalette && isOneColor(color.palette)) return PLAIN_PALETTE;
  if (color.gains.every((gain) => gain === 0)) return "every channel's gain is 0. Raise them.";
  if (color.exposure > 0) return 'it is overexposed. Lower color.exposure, or widen color.clip.';
  if (color.exposure < 0) return 'it is underexposed. Raise color.exposure, or widen color.clip.';
  return 'the toning hides the orbits that are in view. Check color.tone, color.gamma and color.clip.';
}
