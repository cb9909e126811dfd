/** The modes that plot where sampled orbits go. Other files read these facts, and never test a mode's name. */

import type { Size } from '../numeric/size.js';

/** Each is stated in docs/limits.md. */
export const DENSITY_LIMITS = {
  /** A histogram of doubles, and the images made from it, must fit in a thread's 4 GB. */
  sums: 2 ** 28,
  side: 32_768,
  samples: 1e13,
  /** `sampling.noise` draws no more samples than this for each pixel. */
  samplesAPixel: 2 ** 20,
} as const;

export interface DensityMode {
  /** How many densities it counts: one, or the three of `channels`. */
  readonly channels: 1 | 3;
  /** Whether each orbit has a color, from `color.domain`. Red, green and blue planes then follow the density. */
  readonly tinted: boolean;
  /** Whether it reads `color.palette`. */
  readonly hasPalette: boolean;
  /** The number of sums that it keeps for each pixel. */
  readonly planes: number;
  /** The default iteration limit. It shapes the picture, so it does not grow with the zoom. */
  readonly iterations: number;
  /** The default exponent of the tone. */
  readonly gamma: number;
}

/** Red, green and blue. */
const TINT_PLANES = 3;

const densityMode = (choices: Omit<DensityMode, 'planes'>): DensityMode => ({
  ...choices,
  planes: choices.channels + (choices.tinted ? TINT_PLANES : 0),
});

/** One density, shown through a palette. */
const buddhabrot = densityMode({
  channels: 1,
  tinted: false,
  hasPalette: true,
  iterations: 1000,
  // Steeper than the square root, which flattens the figure.
  gamma: 0.8,
});

/** Three densities, each with its own iteration limit, shown as red, green and blue. */
const nebulabrot = densityMode({
  channels: 3,
  tinted: false,
  hasPalette: false,
  iterations: 5000,
  // A flatter tone curve would blend the three channels into gray.
  gamma: 1.25,
});

/** One density, shown in the mean color of the orbits that hit each pixel. */
const flame = densityMode({
  channels: 1,
  tinted: true,
  hasPalette: false,
  iterations: 1000,
  gamma: 0.7,
});

export const MODES = { buddhabrot, nebulabrot, flame };

export type DensityModeName = keyof typeof MODES;

export const isDensityMode = (name: string): name is DensityModeName => name in MODES;

export const mostPixelsOf = (mode: DensityModeName): number =>
  Math.floor(DENSITY_LIMITS.sums / MODES[mode].planes);

export const fitsLimits = (mode: DensityModeName, { width, height }: Size): boolean =>
  width * height <= mostPixelsOf(mode) && Math.max(width, height) <= DENSITY_LIMITS.side;
