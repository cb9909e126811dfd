/** The scene that `render new` writes by default, and the parts that its other starts share. */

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
  cycle: auto # fits the palette to each view; or a number, for how fast it repeats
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
