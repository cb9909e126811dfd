import { culori, toRgb, withOurPow } from './culori.js';
import { alphaOf, withAlpha, type Color, type Rgb } from './palette.js';

/** Lightness and two opponent axes, in which equal steps look equal. */
export type Oklab = readonly [number, number, number];

export function toOklab([r, g, b]: Color): Oklab {
  const color = withOurPow(() => culori().oklab({ mode: 'rgb', r, g, b }));
  return [color.l, color.a, color.b];
}

export function fromOklab([l, a, b]: Oklab): Rgb {
  return toRgb({ mode: 'oklab', l, a, b });
}

/** In linear light, clipped to what a screen can show. */
export function lightOf([l, a, b]: Oklab): Rgb {
  const light = withOurPow(() => culori().convertOklabToLrgb({ l, a, b }));
  const clip = (value: number): number => Math.min(1, Math.max(0, value));
  return [clip(light.r), clip(light.g), clip(light.b)];
}

/** Builds a color one axis at a time. */
export function byAxis(value: (axis: 0 | 1 | 2) => number): Oklab {
  return [value(0), value(1), value(2)];
}

/** A color in the form in which it is mixed. */
export interface Mixable {
  readonly oklab: Oklab;
  readonly alpha: number;
}

export const mixable = (color: Color): Mixable => ({
  oklab: toOklab(color),
  alpha: alphaOf(color),
});

export const unmixed = ({ oklab, alpha }: Mixable): Color => withAlpha(fromOklab(oklab), alpha);

/** As in CSS, each color is weighted by its alpha, so `transparent` adds none of its black to a mix. */
export function mix(from: Mixable, to: Mixable, t: number): Mixable {
  const alpha = from.alpha + (to.alpha - from.alpha) * t;
  const share = alpha > 0 ? (t * to.alpha) / alpha : t;
  const [a, b] = [from.oklab, to.oklab];
  return { oklab: byAxis((axis) => a[axis] + (b[axis] - a[axis]) * share), alpha };
}

/** The color a share `t` of the way from `from` to `to`. */
export function mixColors(from: Color, to: Color, t: number): Color {
  if (t === 0 || String(from) === String(to)) return from;
  if (t === 1) return to;
  return unmixed(mix(mixable(from), mixable(to), t));
}

/** Between these lightnesses, a background changes from suiting light figures to suiting dark ones. */
const DUSK = { from: 0.55, to: 0.7 };

/** 1 for a dark color and 0 for a light one, without a jump. */
export function darknessOf(color: Color): number {
  const [lightness] = toOklab(color);
  return Math.min(1, Math.max(0, (DUSK.to - lightness) / (DUSK.to - DUSK.from)));
}
