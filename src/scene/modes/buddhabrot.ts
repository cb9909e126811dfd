import { densityMode } from './density.js';

/** One density, shown through a palette. */
export const buddhabrot = densityMode({
  channels: 1,
  tinted: false,
  iterations: 1000,
  // Steeper than the square root, which flattens the figure.
  gamma: 0.8,
  keys: ['palette'],
});
