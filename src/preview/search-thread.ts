/** The entry point of the threads that `Searches` starts. */
import { heed, type Stop } from '../kernel/backends/native/stop.js';
import { findMiniature } from '../render/locate/miniature.js';
import { traceOrbit } from './orbit.js';

export const SEARCHES = { findMiniature, traceOrbit };

export default function search({
  name,
  task,
  stop,
}: {
  name: keyof typeof SEARCHES;
  task: never;
  stop: Stop;
}): unknown {
  heed(stop);
  return SEARCHES[name](task);
}
