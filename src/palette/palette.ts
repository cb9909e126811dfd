/** sRGB-encoded red, green and blue, each from 0 to 1. */
export type Rgb = readonly [number, number, number];

/** An `Rgb`, with a straight (not premultiplied) alpha if that is below 1. */
export type Color = readonly [red: number, green: number, blue: number, alpha?: number];

export const alphaOf = (color: Color): number => color[3] ?? 1;

export const rgbOf = ([red, green, blue]: Color): Rgb => [red, green, blue];

export const withAlpha = (rgb: Rgb, alpha: number): Color =>
  alpha < 1 ? [...rgb, Math.max(0, alpha)] : rgb;

export interface Stop {
  /** From 0 to 1, ascending along a palette. */
  readonly at: number;
  readonly color: Color;
}

/** Colors along a line. A cyclic one runs on from its last stop to its first. */
export interface Gradient {
  readonly stops: readonly Stop[];
  readonly cyclic: boolean;
}

/** A built-in palette's name, or the colors from a list or a file. */
export type Palette = string | Gradient;

export const hasAlpha = (value: Color | Palette): boolean =>
  typeof value !== 'string' &&
  ('stops' in value ? value.stops.some(({ color }) => hasAlpha(color)) : alphaOf(value) < 1);
