/** sRGB-encoded red, green and blue, each from 0 to 1. */
export type Rgb = readonly [number, number, number];

export interface Stop {
  /** From 0 to 1, ascending along a palette. */
  readonly at: number;
  readonly color: Rgb;
}

/** Colors along a line. A cyclic one runs on from its last stop to its first. */
export interface Gradient {
  readonly stops: readonly Stop[];
  readonly cyclic: boolean;
}

/** A built-in palette's name, or the colors from a list or a file. */
export type Palette = string | Gradient;
