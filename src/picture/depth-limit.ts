/** Finds how deep a picture could zoom in doubles, and says so. */
import { pow } from '../numeric/pow.js';
import type { Size } from '../numeric/size.js';
import { log2, wide } from '../numeric/wide.js';
import { coordinateBits } from './depth.js';
import type { Picture } from './picture.js';
import { USABLE_BITS } from './precision.js';

/** The search for a limit starts from a zoom of 2^widest, and is accurate to `within` octaves. */
const SEARCH = { widest: -40, within: 1 / 32 };

/** log₂ of the deepest zoom at which doubles are precise enough, at the picture's center. */
export function deepestInDoubles<P extends Picture>(
  picture: P,
  size: Size,
  fitsDoubles: (picture: P, size: Size) => boolean,
): number {
  const { view } = picture;
  const fits = (octaves: number): boolean => {
    const zoom = wide(pow(2, octaves - Math.floor(octaves)), Math.floor(octaves));
    return fitsDoubles({ ...picture, view: { ...view, zoom } }, size);
  };
  const own = log2(view.zoom);
  const ofCoordinates = own + USABLE_BITS.lastResort.coordinates - coordinateBits(view, size);
  let [good, bad] = fits(own)
    ? [own, ofCoordinates]
    : [SEARCH.widest, Math.min(own, ofCoordinates)];
  if (bad === ofCoordinates && fits(bad - SEARCH.within)) return bad - SEARCH.within;
  while (bad - good > SEARCH.within) {
    const middle = (good + bad) / 2;
    if (fits(middle)) good = middle;
    else bad = middle;
  }
  return good;
}

/** The zoom is rounded down, so that it can be typed as it stands. */
export function limitText(subject: string, octaves: number): string {
  const decades = octaves * Math.log10(2);
  const leading = Math.floor(10 * pow(10, decades - Math.floor(decades))) / 10;
  return `${subject} can zoom to ${leading.toFixed(1)}e${Math.floor(decades)} at this size and place`;
}

/** The maps that perturbation takes. */
export const DEEPER_MAPS =
  'a short polynomial map at a whole power, without prev or converge, which goes far deeper';
