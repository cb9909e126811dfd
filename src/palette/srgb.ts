import { pow } from '../numeric/pow.js';
import { alphaOf, rgbOf, type Color } from './palette.js';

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
