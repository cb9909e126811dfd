import { approximate } from '../../numeric/complex.js';
import type { DensityPicture, Rectangle } from '../../timeline/frame.js';
import { isSquareOn } from '../camera.js';
import { domainOf, stepOf } from '../dynamics.js';
import { ANY, commutesWithConjugation } from '../symmetry.js';

/** How the mirror image of each orbit in the real axis can stand in for half of the samples. */
type Symmetry =
  | 'none'
  /** It is plotted along with the orbit. */
  | 'orbits'
  /** The view is symmetric too, so the finished histogram is added to a copy with these reversed. */
  | 'rows'
  | 'columns';

const balanced = (window: Rectangle | null): boolean => !window || window.im[0] === -window.im[1];

export function symmetryOf(picture: DensityPicture): Symmetry {
  const { dynamics, sampling, view } = picture;
  const z0 = sampling.z0 ? ANY.z0 : dynamics.z0;
  const c = dynamics.julia ? approximate(dynamics.julia) : ANY.c;
  const fixedAreReal = (sampling.z0 !== null || z0.im === 0) && (!dynamics.julia || c.im === 0);
  const steps = [stepOf(dynamics), domainOf(picture)].filter((step) => step !== null);
  const mapIsSymmetric = steps.every((step) => commutesWithConjugation(step, z0, c));
  if (!(fixedAreReal && mapIsSymmetric && balanced(sampling.c) && balanced(sampling.z0)))
    return 'none';
  if (Number(view.center.im) !== 0 || !isSquareOn(view)) return 'orbits';
  return view.rotate % 180 === 0 ? 'rows' : 'columns';
}

/** The windows to draw from, c's first. With symmetry, the first one's upper half is enough. */
export function windowsOf(picture: DensityPicture): Rectangle[] {
  const [first, ...rest] = [picture.sampling.c, picture.sampling.z0].filter(
    (window) => window !== null,
  );
  return [
    symmetryOf(picture) === 'none' ? first! : { re: first!.re, im: [0, first!.im[1]] },
    ...rest,
  ];
}
