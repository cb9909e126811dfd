/** How deep a picture lies, and which arithmetic can follow it there. */
import { onceEach } from '../cache/once-each.js';
import { periodOf } from '../formula/hybrid.js';
import { degreeOf, polynomialOf } from '../formula/polynomial.js';
import { canRecenter } from '../formula/recenter.js';
import type { Constants } from '../formula/step.js';
import { approximate } from '../numeric/complex.js';
import { isSameNumber } from '../numeric/decimal-text.js';
import { significant } from '../numeric/exact.js';
import { log2, wide, type Wide } from '../numeric/wide.js';
import type { Dynamics, Picture, Size, View } from './frame.js';
import { isEscape } from './kinds.js';

export function shorterSide({ width, height }: Size): number {
  return Math.min(width, height);
}

export function pixelSize({ zoom }: View, size: Size): Wide {
  return wide(4 / zoom.mantissa / shorterSide(size), -zoom.exponent);
}

/** log₂ of the shortest step in the plane that a pixel makes. */
export function finestOctave(view: View, size: Size): number {
  return log2(pixelSize(view, size)) - Math.abs(view.stretchAmount);
}

/**
 * The bits that a number needs to tell this view's pixels apart. Orbits pass through values near 1
 * wherever they start, so a center near 0 needs no fewer.
 */
export function bitsNeeded(view: View, size: Size): number {
  const { re, im } = approximate(view.center);
  return Math.log2(Math.max(1, Math.abs(re), Math.abs(im))) - finestOctave(view, size);
}

/** Later digits could change a sum of constants only below a double's range. */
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

export const polynomialIn = onceEach((dynamics: Dynamics) =>
  polynomialOf(dynamics.maps, constantsOf(dynamics)),
);

export function canPerturb(picture: Picture): boolean {
  const { dynamics } = picture;
  const polynomial = isEscape(picture) && polynomialIn(dynamics);
  if (!polynomial || dynamics.converge !== null) return false;
  // From any other start, the step may be multiplied out about it.
  const fromZero = dynamics.z0.re === 0 && dynamics.z0.im === 0;
  return fromZero || periodOf(polynomial) > 1 || canRecenter(polynomial);
}

/**
 * How many times over an orbit may need the zoom's bits. Passing the critical point raises offsets
 * to the map's degree, and a Julia set has no offset in c to keep them from shrinking that far.
 */
export function bitsFactor(dynamics: Dynamics): number {
  const polynomial = dynamics.julia && polynomialIn(dynamics);
  return polynomial ? Math.max(1, degreeOf(polynomial)) : 1;
}

/** The bits that a number needs to tell the orbits of this picture's pixels apart. */
export function orbitBits({ view, dynamics }: Picture, size: Size): number {
  return (
    bitsNeeded(view, size) +
    (bitsFactor(dynamics) - 1) * Math.max(0, log2(view.zoom) + Math.abs(view.stretchAmount))
  );
}

/** Of a double's 53 bits, the rest keep rounding below a thousandth of a pixel. */
const COMFORTABLE_BITS = 43;
/** A small frame changes method where one of this side does, so that its counts are as exact. */
export const NOMINAL_SIDE = 256;

export function needsPerturbation(picture: Picture, size: Size): boolean {
  const side = Math.max(NOMINAL_SIDE, shorterSide(size));
  return (
    orbitBits(picture, { width: side, height: side }) > COMFORTABLE_BITS && canPerturb(picture)
  );
}
