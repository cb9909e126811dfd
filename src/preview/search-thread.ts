/** The entry point of the threads that `Searches` starts. */
import { findMiniature, type Search } from '../escape/locate/miniature.js';
import { quickestMachine } from '../kernel/backends/native/gmp.js';
import { heed, type Stop } from '../kernel/backends/native/stop.js';
import { traceOrbit } from '../viewer/trace-orbit.js';

export const SEARCHES = {
  findMiniature: (search: Search) => findMiniature(search, quickestMachine()),
  traceOrbit,
};

interface Asked {
  readonly name: keyof typeof SEARCHES;
  readonly task: never;
  readonly stop: Stop;
}

export default function search({ name, task, stop }: Asked): unknown {
  heed(stop);
  return SEARCHES[name](task);
}
