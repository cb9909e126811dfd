import { densityMode } from './density.js';

/** One density, shown in the mean color of the orbits that hit each pixel. */
export const flame = densityMode({ channels: 1, tinted: true, iterations: 1000, gamma: 0.7 });
