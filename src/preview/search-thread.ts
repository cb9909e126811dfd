/** The entry point of the threads that `Searches` starts. */
import { findMiniature } from '../render/locate/miniature.js';
import { traceOrbit } from './orbit.js';

export const SEARCHES = { findMiniature, traceOrbit };

export default function search({
  name,
  task,
}: {
  name: keyof typeof SEARCHES;
  task: never;
}): unknown {
  return SEARCHES[name](task);
}
