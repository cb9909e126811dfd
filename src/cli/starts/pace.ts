/** How long a zoom from the whole set takes, and how it starts and stops. */
import { log10Of } from '../../numeric/decimal-text.js';

/** Doublings a second: the pace that is easy to follow, and the fastest that is still a zoom. */
const [EASY_PACE, FASTEST_PACE] = [2, 8];
const [SHORTEST_SECONDS, LONG_SECONDS, REST_SECONDS] = [4, 60, 1];

function secondsFor(zoom: string): number {
  const doublings = Math.abs(log10Of(zoom)) * Math.log2(10);
  const easy = Math.min(LONG_SECONDS, doublings / EASY_PACE);
  return Math.round(Math.max(SHORTEST_SECONDS, easy, doublings / FASTEST_PACE));
}

/** Each is a line's value, with its comment. */
export function paceOf(zoom: string): { duration: string; at: string; ease: string } {
  const seconds = secondsFor(zoom);
  // Easing over a fixed few seconds keeps a long zoom's middle at an even pace.
  const ramp = Number(Math.min(0.4, 3 / seconds).toPrecision(2));
  return {
    duration: `${seconds + REST_SECONDS}s # the last second rests on the place`,
    at: `${seconds}s # a later time, with a longer duration, slows the zoom`,
    ease: `[${ramp}, 0, ${Number((1 - ramp).toFixed(8))}, 1] # a gentle start and stop; or linear, in-out`,
  };
}
