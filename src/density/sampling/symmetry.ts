import { approximate } from '../../numeric/complex.js';
import type { Rectangle } from '../../numeric/rectangle.js';
import { isSquareOn } from '../../picture/camera.js';
import { stepOf } from '../../picture/dynamics.js';
import { ANY, commutesWithConjugation } from '../../picture/symmetry.js';
import type { Symmetry } from '../kernels/screen.js';
import { domainOf, type DensityPicture } from '../picture.js';
import { turnedAxes } from './projection.js';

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
  // Conjugation negates zi and ci. It reflects the picture if they alone make up its imaginary axis.
  const [re, im] = turnedAxes(picture.turn);
  const isReflected = [re[1], re[3], im[0], im[2]].every((factor) => factor === 0);
  if (!isReflected || Number(view.center.im) !== 0 || !isSquareOn(view)) return 'orbits';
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
