// The ways in which a file's colors become a gradient.
import { alphaOf, rgbOf, type Color, type Gradient } from './palette.js';
import { PASS_STEPS } from './table.js';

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

/**
 * Samples another program's gradient. Our stops mix in OKLab, so the program's own blending is preserved by
 * putting a stop at each entry of our table.
 */
export function sampled(
  colorAt: (position: number) => Color,
  cyclic = meet(colorAt(0), colorAt(1)),
): Gradient {
  const length = cyclic ? PASS_STEPS : PASS_STEPS + 1;
  return evenlySpaced(
    Array.from({ length }, (_, step) => colorAt(step / PASS_STEPS)),
    cyclic,
  );
}
