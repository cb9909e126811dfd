import { approximate, type Complex } from '../numeric/complex.js';
import { log2, toNumber, wide, type Wide } from '../numeric/wide.js';
import type { Size, View } from '../timeline/frame.js';

/**
 * Screen points are (u, v): pixels across and up from the frame's center. These are the steps in
 * the plane that one of each makes.
 */
export interface Axes {
  readonly across: Complex;
  readonly up: Complex;
}

export function shorterSide({ width, height }: Size): number {
  return Math.min(width, height);
}

export function pixelSize({ zoom }: View, size: Size): Wide {
  return wide(4 / zoom.mantissa / shorterSide(size), -zoom.exponent);
}

/** e^(iθ), exact at right angles. */
function turn(degrees: number): Complex {
  const radians = ((degrees % 360) * Math.PI) / 180;
  const snap = (part: number): number => (degrees % 90 === 0 ? Math.round(part) + 0 : part);
  return { re: snap(Math.cos(radians)), im: snap(Math.sin(radians)) };
}

/** The axes of a view whose pixels are `length` long. */
export function axesOf({ rotate, flip }: View, length: number): Axes {
  const { re, im } = turn(rotate);
  const vertical = flip ? -length : length;
  return {
    across: { re: length * re, im: vertical * im },
    up: { re: -length * im, im: vertical * re },
  };
}

export function pixelAxes(view: View, size: Size): Axes {
  return axesOf(view, toNumber(pixelSize(view, size)));
}

/**
 * The bits that a number needs to tell this view's pixels apart. Orbits pass through values near 1
 * wherever they start, so a center near 0 needs no fewer.
 */
export function bitsNeeded(view: View, size: Size): number {
  const { re, im } = approximate(view.center);
  return Math.log2(Math.max(1, Math.abs(re), Math.abs(im))) - log2(pixelSize(view, size));
}
