import { runtime } from '#runtime';
import type * as Culori from 'culori';
import { pow } from '../numeric/pow.js';
import type { Rgb } from './palette.js';

let loaded: typeof Culori | undefined;

export function culori(): typeof Culori {
  return (loaded ??= runtime.culori());
}

/**
 * culori calls `Math.pow`, whose last bit varies with Node's version, so our `pow` replaces it during a
 * conversion.
 */
export function withOurPow<T>(convert: () => T): T {
  /* eslint-disable no-restricted-properties -- It is only put aside and put back. */
  const original = Math.pow;
  Math.pow = pow;
  try {
    return convert();
  } finally {
    Math.pow = original;
  }
  /* eslint-enable no-restricted-properties */
}

/** The color in sRGB, clipped to what a screen can show. */
export function toRgb(color: Culori.Color): Rgb {
  const { r, g, b } = withOurPow(() => culori().rgb(color));
  // A channel written as `none` is absent, and counts as 0.
  const clip = (value: number): number => Math.min(1, Math.max(0, value || 0));
  return [clip(r), clip(g), clip(b)];
}
