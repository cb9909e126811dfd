/** Projects a hit's four dimensions, (zr, zi, cr, ci), onto the frame, and finds the frame's symmetry. */
import { approximate, type Complex, type Rectangle } from '../../numeric/complex.js';
import type { Size } from '../../numeric/size.js';
import { toNumber } from '../../numeric/wide.js';
import { isSquareOn, offsetBetween, pixelAxes, projectionOf } from '../../picture/camera.js';
import { pixelSize } from '../../picture/depth.js';
import { stepOf } from '../../picture/dynamics.js';
import type { View } from '../../picture/picture.js';
import { ANY, commutesWithConjugation } from '../../picture/symmetry.js';
import { domainOf, type DensityPicture, type Turn } from '../picture.js';
import { combined, turnedAxes } from '../turn.js';
import type { Symmetry } from './hits.js';

/** The kernels' `projection`. */
export function screenRows({ view, turn: angles }: DensityPicture, size: Size): number[] {
  const [center, [re, im]] = [approximate(view.center), turnedAxes(angles)];
  const { across, up } = projectionOf(view, 1 / toNumber(pixelSize(view, size)));
  return [across, { re: -up.re, im: -up.im }].flatMap((axis) => [
    ...combined(re, axis.re, im, axis.im),
    -(axis.re * center.re + axis.im * center.im),
  ]);
}

/**
 * The affine map from a pixel of the view `from` to its place in the view `to`: the factors of column, row
 * and 1 for the new column, and then the same for the new row.
 */
export function warpBetween(from: View, to: View, size: Size, toSize = size): number[] {
  const { across, up } = pixelAxes(from, size);
  const target = projectionOf(to, 1 / toNumber(pixelSize(to, toSize)));
  const offset = offsetBetween(to.center, from.center, 0);
  const middleOf = ({ width, height }: Size): number[] => [(width - 1) / 2, (height - 1) / 2];
  const middle = middleOf(size);
  return [target.across, target.up].flatMap((axis, n) => {
    const along = ({ re, im }: Complex): number =>
      (re * axis.re + im * axis.im) * (n === 0 ? 1 : -1);
    const [ofColumn, ofRow] = [along(across), -along(up)];
    const shift = middleOf(toSize)[n]! + along(offset) - ofColumn * middle[0]! - ofRow * middle[1]!;
    return [ofColumn, ofRow, shift];
  });
}

/** The area that an orbit covers, relative to its area in an unrotated view. Near the c plane this is 0. */
export function orbitSpread(angles: Turn): number {
  const [[a, b], [c, d]] = turnedAxes(angles);
  return Math.abs(a * d - b * c);
}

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
