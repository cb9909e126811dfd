/** What the readers of all formats share: a file's lines, its numbers, and its mistakes. */
import type { Rgb } from '../palette.js';
/** A mistake in a palette file. */
export class PaletteError extends Error {
  override readonly name = 'PaletteError';

  constructor(
    message: string,
    /** The line number, counted from 1. Undefined for an image. */
    readonly line?: number,
  ) {
    super(message);
  }
}

/** What a format's reader is given beside the file. */
export interface PaletteReading {
  /** Which of the file's gradients to read. Empty means the first. */
  readonly gradientName: string;
  /** Reports something in the file that the palette leaves out. */
  readonly warn: (message: string, line?: number) => void;
}

export interface Line {
  readonly text: string;
  /** Counted from 1. */
  readonly line: number;
}

/** Long enough for a gradient of `MOST_COLORS` colors on one line. */
const LONGEST_LINE = 200_000;

/** The lines that are not blank, one at a time, so that a mistake is found without reading on. */
export function* linesOf(contents: string): Generator<Line> {
  // DOS editors end a file with Ctrl-Z.
  const all = contents.split('\x1a', 1)[0]!.replace(/\r\n?/g, '\n');
  for (let start = 0, line = 1; start < all.length; line++) {
    const found = all.indexOf('\n', start);
    const end = found < 0 ? all.length : found;
    if (end - start > LONGEST_LINE) {
      throw new PaletteError('a line has at most 200,000 characters. Check the path', line);
    }
    const text = all.slice(start, end).trim();
    if (text) yield { text: text.normalize('NFKC').replace(/\p{Cf}/gu, ''), line };
    start = end + 1;
  }
}

/** Four colors for each entry of a palette's lookup table. */
export const MOST_COLORS = 4096;

export function tooManyColors(line: number): PaletteError {
  return new PaletteError('a palette has at most 4,096 colors. Keep fewer', line);
}

/** A file's text in quotes, cut short if it would swamp the message. */
export const cited = (text: string): string =>
  `"${text.length > 30 ? `${text.slice(0, 29)}…` : text}"`;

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

export function scaledRgb([red, green, blue]: Rgb, full: number, line: number): Rgb {
  return [shareOf(red, full, line), shareOf(green, full, line), shareOf(blue, full, line)];
}
