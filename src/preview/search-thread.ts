/** The entry point of the threads that `Searches` starts. */
export { findMiniature } from '../render/locate/miniature.js';
export { traceOrbit } from './orbit.js';
