/** Colors, gradients and palettes, and the ways in which a list of colors becomes a gradient. */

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

export function evenlySpaced(colors: readonly Color[], cyclic: boolean): Gradient {
  const gaps = cyclic ? colors.length : Math.max(1, colors.length - 1);
  return { stops: colors.map((color, index) => ({ at: index / gaps, color })), cyclic };
}

/** A list is cyclic if it ends on its first color. */
export function listed(colors: readonly Color[]): Gradient {
  const cyclic = colors.length > 2 && String(colors[0]) === String(colors.at(-1));
  return evenlySpaced(cyclic ? colors.slice(0, -1) : colors, cyclic);
}

/** A long table whose ends are this close in every channel is a cyclic map, such as twilight. */
const SEAM = 0.03;
const SHORTEST_CYCLE = 16;

const meet = (a: Color, b: Color): boolean =>
  Math.abs(alphaOf(a) - alphaOf(b)) < SEAM &&
  rgbOf(a).every((value, i) => Math.abs(value - b[i]!) < SEAM);

export function tabulated(colors: readonly Color[]): Gradient {
  return evenlySpaced(colors, colors.length >= SHORTEST_CYCLE && meet(colors[0]!, colors.at(-1)!));
}

/** Table entries in one pass along a palette. */
export const PASS_STEPS = 1024;

/** The position of each entry in a pass. A cyclic palette's end is its start, and is left out. */
export const passPositions = (cyclic: boolean): number[] =>
  Array.from({ length: cyclic ? PASS_STEPS : PASS_STEPS + 1 }, (_, step) => step / PASS_STEPS);

/**
 * Samples another program's gradient. Our stops mix in OKLab, so the program's own blending is preserved by
 * putting a stop at each entry of our table.
 */
export function sampledGradient(
  colorAt: (position: number) => Color,
  cyclic = meet(colorAt(0), colorAt(1)),
): Gradient {
  return evenlySpaced(passPositions(cyclic).map(colorAt), cyclic);
}
