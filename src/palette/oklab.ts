import { culori, toRgb } from './culori.js';
import type { Rgb } from './palette.js';

/** Lightness and two opponent axes, in which equal steps look equal. */
export type Oklab = readonly [number, number, number];

export function toOklab([r, g, b]: Rgb): Oklab {
  const color = culori().oklab({ mode: 'rgb', r, g, b });
  return [color.l, color.a, color.b];
}

export function fromOklab([l, a, b]: Oklab): Rgb {
  return toRgb({ mode: 'oklab', l, a, b });
}

/** Builds a color one axis at a time. */
export function byAxis(value: (axis: 0 | 1 | 2) => number): Oklab {
  return [value(0), value(1), value(2)];
}

/** The color a share `t` of the way from `from` to `to`. */
export function mixColors(from: Rgb, to: Rgb, t: number): Rgb {
  if (t === 0 || from.every((value, channel) => value === to[channel])) return from;
  if (t === 1) return to;
  const [a, b] = [toOklab(from), toOklab(to)];
  return fromOklab(byAxis((axis) => a[axis] + (b[axis] - a[axis]) * t));
}
