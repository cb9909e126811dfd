import { densityMode } from './density.js';

/** Three densities, each with its own iteration limit, shown as red, green and blue. */
export const nebulabrot = densityMode({
  channels: 3,
  tinted: false,
  iterations: 5000,
  // A flatter tone runs the channels into gray.
  gamma: 1.25,
});
