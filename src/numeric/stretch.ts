/** Turns and stretches of the plane. */
import type { Complex } from './complex.js';
import { pow } from './pow.js';

/** A picture is drawn 2^amount times as long in one direction of the plane, and that much shorter across it. */
export interface Stretch {
  readonly stretchAmount: number;
  /** The direction of the stretch, in degrees from the real axis toward the imaginary one. */
  readonly stretchAngle: number;
}

/** e^(iθ), exact at right angles. */
export function turn(degrees: number): Complex {
  const radians = ((degrees % 360) * Math.PI) / 180;
  const snap = (part: number): number => (degrees % 90 === 0 ? Math.round(part) + 0 : part);
  return { re: snap(Math.cos(radians)), im: snap(Math.sin(radians)) };
}

/** An offset in the plane, as the picture draws it. */
export function stretched(offset: Complex, { stretchAmount, stretchAngle }: Stretch): Complex {
  if (stretchAmount === 0) return offset;
  const { re, im } = turn(stretchAngle);
  const along = (offset.re * re + offset.im * im) * pow(2, stretchAmount);
  const across = (offset.im * re - offset.re * im) / pow(2, stretchAmount);
  return { re: along * re - across * im, im: along * im + across * re };
}

/** The offset in the plane that the picture draws as `offset`. */
export const unstretched = (offset: Complex, { stretchAmount, stretchAngle }: Stretch): Complex =>
  stretched(offset, { stretchAmount: -stretchAmount, stretchAngle });
