/** How deep a picture lies, and its map as a polynomial. */
import { polynomialOf } from '../formula/polynomial.js';
import type { Constants } from '../formula/step.js';
import { approximate } from '../numeric/complex.js';
import { isSameNumber } from '../numeric/decimal-text.js';
import { significant } from '../numeric/exact.js';
import { shorterSide, type Size } from '../numeric/size.js';
import { log2, wide, type Wide } from '../numeric/wide.js';
import { oncePerOrbits, type Dynamics, type View } from './picture.js';

export function pixelSize({ zoom }: View, size: Size): Wide {
  return wide(4 / zoom.mantissa / shorterSide(size), -zoom.exponent);
}

/** log₂ of the shortest step in the plane that a pixel makes. */
export function finestOctave(view: View, size: Size): number {
  return log2(pixelSize(view, size)) - Math.abs(view.stretchAmount);
}

/**
 * The bits that a number needs to tell this view's pixels apart. Orbits pass through values near 1 wherever
 * they start, so a center near 0 needs as many bits as one near 1.
 */
export function coordinateBits(view: View, size: Size): number {
  const { re, im } = approximate(view.center);
  return Math.log2(Math.max(1, Math.abs(re), Math.abs(im))) - finestOctave(view, size);
}

/** Digits past this many could change a sum of constants only by less than the smallest double. */
const CONSTANT_DIGITS = 400;

/** The named numbers of the formulas. */
export function constantsOf({ power, params }: Pick<Dynamics, 'power' | 'params'>): Constants {
  const isShort = (part: string): boolean => isSameNumber(part, String(Number(part)));
  const values = Object.entries(params).map(([name, exact]) => {
    const cut = (part: string): string => significant(part, CONSTANT_DIGITS);
    const isLong = !isShort(exact.re) || !isShort(exact.im);
    const digits = isLong && { digits: { re: cut(exact.re), im: cut(exact.im) } };
    return [name, { ...approximate(exact), ...digits }] as const;
  });
  return new Map([['k', { re: power, im: 0 }], ...values]);
}

export const polynomialIn = oncePerOrbits((dynamics: Dynamics) =>
  polynomialOf(dynamics.maps, constantsOf(dynamics)),
);
