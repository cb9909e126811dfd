import { cited, PaletteError } from './lines.js';
import type { Rgb } from './palette.js';

export const NUMBER = /^[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?$/i;

export const plainMinus = (text: string): string => text.replace(/[−\p{Pd}]/gu, '-');

/**
 * Parses a number in a format that never separates values with commas, so a comma can only be a decimal
 * comma.
 */
export function numberIn(word: string, line: number): number {
  const plain = plainMinus(word).replace(/,(?!\d{3}$)|(?<=^-?0),/, '.');
  if (NUMBER.test(plain) && Number.isFinite(Number(plain))) return Number(plain);
  throw new PaletteError(`${cited(word)} is not a number. Write it like 0.5`, line);
}

/** `value` as a share of `full`. */
export function shareOf(value: number, full: number, line: number): number {
  if (value >= 0 && value <= full) return value / full;
  throw new PaletteError(`${value} is not from 0 to ${full}`, line);
}

/** A column of alphas runs from 0 to 1, or to 255 if any is above 1. */
export const fullAlpha = (alphas: readonly (number | undefined)[]): number =>
  alphas.some((alpha = 0) => alpha > 1) ? 255 : 1;

export function scaled([red, green, blue]: Rgb, full: number, line: number): Rgb {
  return [shareOf(red, full, line), shareOf(green, full, line), shareOf(blue, full, line)];
}
