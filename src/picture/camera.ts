/** Between points of the screen and points of the plane. */
import type { Arguments } from '../kernel/backends/processor.js';
import type { AXES } from '../kernel/loops/plane.js';
import type { Complex, ExactComplex } from '../numeric/complex.js';
import { difference, wideOf } from '../numeric/exact.js';
import type { Size } from '../numeric/size.js';
import { stretched, turn, unstretched, type Stretch } from '../numeric/stretch.js';
import { toNumber } from '../numeric/wide.js';
import { pixelSize } from './depth.js';
import type { View } from './picture.js';

/**
 * Screen points are (u, v): pixels across and up from the frame's center. The axes are the steps in the plane
 * that one pixel across and one pixel up make.
 */
export interface Axes {
  readonly across: Complex;
  readonly up: Complex;
}

type Facing = Pick<View, 'rotate' | 'flip'>;

/** The screen's axes in the stretched plane, where they are at right angles. A strip lies in that plane. */
export function squareAxesOf({ rotate, flip }: Facing, length: number): Axes {
  const { re, im } = turn(rotate);
  const vertical = flip ? -length : length;
  return {
    across: { re: length * re, im: vertical * im },
    up: { re: -length * im, im: vertical * re },
  };
}

/** The axes of a view whose pixels have the area `length`². */
export function axesOf(view: Facing & Stretch, length: number): Axes {
  const { across, up } = squareAxesOf(view, length);
  return { across: unstretched(across, view), up: unstretched(up, view) };
}

/**
 * The inverse of `axesOf` at 1 / `scale`: an offset's dot products with the returned axes are its u and v.
 */
export function projectionOf(view: Facing & Stretch, scale: number): Axes {
  const { across, up } = squareAxesOf(view, scale);
  return { across: stretched(across, view), up: stretched(up, view) };
}

/** up / across, as complex numbers. */
export function axisRatioOf(view: View): Complex {
  const handedness = view.flip ? -1 : 1;
  if (view.stretchAmount === 0) return { re: 0, im: handedness };
  const { across, up } = axesOf(view, 1);
  const size = across.re ** 2 + across.im ** 2;
  return { re: (up.re * across.re + up.im * across.im) / size, im: handedness / size };
}

/** Whether the plane's axes lie along the screen's. */
export const isSquareOn = ({ rotate, stretchAmount, stretchAngle }: View): boolean =>
  rotate % 90 === 0 && (stretchAmount === 0 || stretchAngle % 90 === 0);

export function axisValues({ across, up }: Axes): Arguments<typeof AXES> {
  return { acrossRe: across.re, acrossIm: across.im, upRe: up.re, upIm: up.im };
}

export function pixelAxes(view: View, size: Size): Axes {
  return axesOf(view, toNumber(pixelSize(view, size)));
}

/** to − from, in units of 2^unit. */
export function offsetBetween(from: ExactComplex, to: ExactComplex, unit: number): Complex {
  const along = (axis: 're' | 'im'): number => {
    if (from[axis] === to[axis]) return 0;
    const { mantissa, exponent } = wideOf(difference(from[axis], to[axis]));
    return mantissa && toNumber({ mantissa, exponent: exponent - unit });
  };
  return { re: along('re'), im: along('im') };
}

/** A point's offset from the view's center in the stretched plane, in pixels. */
export function pixelsTo(view: View, size: Size, point: ExactComplex): Complex {
  const { mantissa, exponent } = pixelSize(view, size);
  const { re, im } = offsetBetween(view.center, point, exponent);
  return stretched({ re: re / mantissa, im: im / mantissa }, view);
}

/** Where an offset from `pixelsTo` lies on the screen. */
export function screenPointOf(view: Facing, offset: Complex): [u: number, v: number] {
  const along = ({ re, im }: Complex): number => re * offset.re + im * offset.im;
  const { across, up } = squareAxesOf(view, 1);
  return [along(across), along(up)];
}
