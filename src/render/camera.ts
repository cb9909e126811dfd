import type { AXES } from '../kernel/loops/escape/plane.js';
import type { Arguments } from '../kernel/backends/processor.js';
import type { Complex, ExactComplex } from '../numeric/complex.js';
import { difference, wideOf } from '../numeric/exact.js';
import { toNumber } from '../numeric/wide.js';
import { pixelSize } from '../timeline/depth.js';
import type { Size, View } from '../timeline/frame.js';

/**
 * Screen points are (u, v): pixels across and up from the frame's center. These are the steps in
 * the plane that one of each makes.
 */
export interface Axes {
  readonly across: Complex;
  readonly up: Complex;
}

/** e^(iθ), exact at right angles. */
function turn(degrees: number): Complex {
  const radians = ((degrees % 360) * Math.PI) / 180;
  const snap = (part: number): number => (degrees % 90 === 0 ? Math.round(part) + 0 : part);
  return { re: snap(Math.cos(radians)), im: snap(Math.sin(radians)) };
}

/** The axes of a view whose pixels are `length` long. */
export function axesOf({ rotate, flip }: Pick<View, 'rotate' | 'flip'>, length: number): Axes {
  const { re, im } = turn(rotate);
  const vertical = flip ? -length : length;
  return {
    across: { re: length * re, im: vertical * im },
    up: { re: -length * im, im: vertical * re },
  };
}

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

/** A point's offset from the view's center along the plane's own axes, in pixels. */
export function pixelsTo(view: View, size: Size, point: ExactComplex): Complex {
  const { mantissa, exponent } = pixelSize(view, size);
  const { re, im } = offsetBetween(view.center, point, exponent);
  return { re: re / mantissa, im: im / mantissa };
}

/** Where an offset from `pixelsTo` lies on the screen. */
export function screenPointOf(
  view: Pick<View, 'rotate' | 'flip'>,
  offset: Complex,
): [u: number, v: number] {
  const along = ({ re, im }: Complex): number => re * offset.re + im * offset.im;
  const { across, up } = axesOf(view, 1);
  return [along(across), along(up)];
}
