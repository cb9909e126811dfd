/** Conversions between sRGB, linear light, OKLab, HSV and CSS text, and the mixing of colors. */
import type * as Culori from 'culori';
import { runtime } from '#runtime';
import { pow } from '../numeric/pow.js';
import { alphaOf, rgbOf, withAlpha, type Color, type Rgb } from './palette.js';

/** The light that an sRGB-encoded value stands for, both from 0 to 1. */
export function toLinear(value: number): number {
  return value <= 0.04045 ? value / 12.92 : pow((value + 0.055) / 1.055, 2.4);
}

/** sRGB is a straight line up to this much light, and a power from there on. */
export const LINEAR_SEGMENT = { end: 0.0031308, slope: 12.92 };

export const onPowerSegment = (light: number): number => 1.055 * pow(light, 1 / 2.4) - 0.055;

export function toSrgb(light: number): number {
  return light <= LINEAR_SEGMENT.end ? light * LINEAR_SEGMENT.slope : onPowerSegment(light);
}

/** Premultiplied linear red, green and blue, and then alpha. */
export const premultiplied = (color: Color): number[] => [
  ...rgbOf(color).map((value) => toLinear(value) * alphaOf(color)),
  alphaOf(color),
];

let loaded: typeof Culori | undefined;

export function culori(): typeof Culori {
  return (loaded ??= runtime.culori());
}

/**
 * culori calls `Math.pow`, whose last bit varies with Node's version, so our `pow` replaces it during a
 * conversion.
 */
function withOurPow<T>(convert: () => T): T {
  /* eslint-disable no-restricted-properties -- It is only put aside and put back. */
  const original = Math.pow;
  Math.pow = pow;
  try {
    return convert();
  } finally {
    Math.pow = original;
  }
  /* eslint-enable no-restricted-properties */
}

const clipped = (value: number): number => Math.min(1, Math.max(0, value));

/** The color in sRGB, clipped to what a screen can show. */
function toRgb(color: Culori.Color): Rgb {
  const { r, g, b } = withOurPow(() => culori().rgb(color));
  // A channel written as `none` is absent, and counts as 0.
  return [clipped(r || 0), clipped(g || 0), clipped(b || 0)];
}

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
export function linearOf([l, a, b]: Oklab): Rgb {
  const light = withOurPow(() => culori().convertOklabToLrgb({ l, a, b }));
  return [clipped(light.r), clipped(light.g), clipped(light.b)];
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
  return clipped((DUSK.to - lightness) / (DUSK.to - DUSK.from));
}

function parseCss(text: string): Culori.Color | undefined {
  try {
    return culori().parse(text.trim().toLowerCase());
  } catch {
    // culori throws on some malformed color functions, and returns undefined for others.
    return undefined;
  }
}

/** Any CSS color, or hex digits without their `#`. */
export function parseColor(text: string): Color | undefined {
  const color = parseCss(text);
  return color && withAlpha(toRgb(color), color.alpha ?? 1);
}

/** `#rrggbb` or `#rrggbbaa`, to the nearest level. */
export function hexText(color: Color): string {
  const levels = Uint8Array.from(color, (level) => Math.round(level! * 255));
  return `#${Array.from(levels, (level) => level.toString(16).padStart(2, '0')).join('')}`;
}

/** Hue in degrees, then saturation and value from 0 to 1. */
export type Hsv = readonly [number, number, number];

/** Mixes two colors as other programs do: straight through their sRGB or HSV values. */
export function mixChannels(from: Rgb | Hsv, to: Rgb | Hsv, share: number): Rgb {
  const part = (n: 0 | 1 | 2): number => from[n] + (to[n] - from[n]) * share;
  return [part(0), part(1), part(2)];
}

/** A gray has the hue 0. */
export function toHsv([r, g, b]: Rgb): Hsv {
  const { h = 0, s, v } = culori().hsv({ mode: 'rgb', r, g, b });
  return [h, s, v];
}

export const fromHsv = ([h, s, v]: Hsv): Rgb => toRgb({ mode: 'hsv', h, s, v });

/** A cosine ease from 0 to 1, with zero slope at both ends. */
export const halfWave = (share: number): number => (1 - Math.cos(Math.PI * share)) / 2;
