/** The scene that `render new` writes by default, and the parts that its other starts share. */
import { log10Of } from '../../numeric/decimal-text.js';

/** A scene's text, the options to render it with, and what the user should know of it. */
export interface StartingScene {
  readonly text: string;
  /** Command-line options, each after a space, as in ` --frame 48 --draft`. */
  readonly flags?: string;
  /** The files that the scene names, which are copied beside it. */
  readonly files?: readonly string[];
  readonly notes?: readonly string[];
}

export const COLOR_SECTION = `color:
  # palette: inferno # a name, a list such as [navy, white, gold], or a palette file
  cycle: auto # fits the palette to each depth; or a number, for how fast it repeats
  shade: 0 # relief lighting, up to 1`;

export const STARTER = `# A zoom into the Mandelbrot set. Every key is optional.
size: 1280x720 # or 1080p, 4k
fps: 30

mode: escape # or buddhabrot, nebulabrot, flame, which plot where orbits go
map: mandelbrot # or burning-ship, tricorn, lambda, or a formula such as z^3 - z + c
power: 2
# julia: -0.8 + 0.156i # draws this point's Julia set

view:
  center: -0.743643887037158705 + 0.131825904205311970i # every digit is kept

${COLOR_SECTION}

# Any value of the picture can move. Without keyframes, the scene is a still.
keyframes:
  - at: 0s
    view: { zoom: 1 }
  - at: 6s
    view: { zoom: 1e4, rotate: 45 }
    ease: in-out # or linear, in, out, hold, smooth
`;

/** Doublings a second: the pace that is easy to follow, and the fastest that is still a zoom. */
const PACE = { easy: 2, fastest: 8 };
const SECONDS = { shortest: 4, long: 60, rest: 1 };

function secondsFor(zoom: string): number {
  const doublings = Math.abs(log10Of(zoom)) * Math.log2(10);
  const easy = Math.min(SECONDS.long, doublings / PACE.easy);
  return Math.round(Math.max(SECONDS.shortest, easy, doublings / PACE.fastest));
}

/** The timing of a zoom to this depth. Each field is a YAML value, followed by its comment. */
export function paceOf(zoom: string): { duration: string; at: string; ease: string } {
  const seconds = secondsFor(zoom);
  // Easing over a fixed few seconds keeps a long zoom's middle at an even pace.
  const ramp = Number(Math.min(0.4, 3 / seconds).toPrecision(2));
  return {
    duration: `${seconds + SECONDS.rest}s # the last second rests on the place`,
    at: `${seconds}s # a later time, with a longer duration, slows the zoom`,
    ease: `[${ramp}, 0, ${Number((1 - ramp).toFixed(8))}, 1] # a gentle start and stop; or linear, in-out`,
  };
}
