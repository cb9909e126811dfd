// How other programs mix two colors: straight through sRGB values, or through HSV.
import { culori, toRgb } from './culori.js';
import type { Rgb } from './palette.js';

/** Hue in degrees, then saturation and value from 0 to 1. */
export type Hsv = readonly [number, number, number];

export function between(from: Rgb | Hsv, to: Rgb | Hsv, share: number): Rgb {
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
