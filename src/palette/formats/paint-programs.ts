/** The gradients and palettes of GIMP and Paint Shop Pro. */
import { pow } from '../../numeric/pow.js';
import { fromHsv, halfWave, mixChannels, toHsv } from '../color-spaces.js';
import {
  listed,
  sampledGradient,
  withAlpha,
  type Color,
  type Gradient,
  type Rgb,
} from '../palette.js';
import { readRows, type Row } from './color-table.js';
import {
  linesOf,
  MOST_COLORS,
  numberIn,
  PaletteError,
  scaledRgb,
  shareOf,
  tooManyColors,
  type Line,
} from './reading.js';

interface Segment {
  readonly left: number;
  readonly right: number;
  colorAt(position: number): Color;
}

const TINY = 1e-10;

/** Two straight lines, which reach one half at the midpoint. */
function bent(x: number, middle: number): number {
  return x <= middle ? x / (2 * middle) : 1 - (1 - x) / (2 * (1 - middle));
}

/** By number: linear, curved, sinusoidal, spherical increasing and decreasing, step. */
const BLENDS: readonly ((x: number, middle: number) => number)[] = [
  bent,
  (x, middle) => pow(x, -1 / Math.log2(middle)),
  (x, middle) => halfWave(bent(x, middle)),
  (x, middle) => Math.sqrt(1 - (1 - bent(x, middle)) ** 2),
  (x, middle) => 1 - Math.sqrt(1 - bent(x, middle) ** 2),
  (x, middle) => Number(x >= middle),
];

/** Blends with the hue moving only in `direction`, so equal hues are a whole turn apart. */
function aroundHues(from: Rgb, to: Rgb, share: number, direction: 1 | -1): Rgb {
  const [start, [hue, saturation, value]] = [toHsv(from), toHsv(to)];
  const isAhead = direction * (hue - start[0]) > 0;
  return fromHsv(
    mixChannels(start, [isAhead ? hue : hue + 360 * direction, saturation, value], share),
  );
}

/** By number: RGB, HSV counter-clockwise, HSV clockwise. */
const PATHS: readonly ((from: Rgb, to: Rgb, share: number) => Rgb)[] = [
  mixChannels,
  (from, to, share) => aroundHues(from, to, share, 1),
  (from, to, share) => aroundHues(from, to, share, -1),
];

const clamped = (value: number, margin = 0): number =>
  Math.min(1 - margin, Math.max(margin, value));

function segmentIn({ text, line }: Line): Segment {
  const numbers = text.split(/\s+/).map((word) => numberIn(word, line));
  if (numbers.length !== 13 && numbers.length !== 15) {
    const cause = `a segment has 13 or 15 numbers, not ${numbers.length}`;
    throw new PaletteError(`${cause}. Save the gradient again`, line);
  }
  const at = (index: number): number => numbers[index]!;
  const [left, middle, right] = [at(0), at(1), at(2)];
  // GIMP allows colors outside sRGB, but a value this far out is more likely a byte.
  const stray = numbers.slice(0, 11).find((value) => value < -1 || value > 2);
  if (stray !== undefined) throw new PaletteError(`${stray} is not from 0 to 1`, line);
  if (right < left) throw new PaletteError('the segment ends before it starts. Mend it', line);
  const [blend, path] = [BLENDS[at(11)], PATHS[at(12)]];
  if (!blend) throw new PaletteError(`${at(11)} is no blend function. Use 0 to 5`, line);
  if (!path) throw new PaletteError(`${at(12)} is no coloring type. Use 0 to 2`, line);
  const color = (n: number): Rgb => [clamped(at(n)), clamped(at(n + 1)), clamped(at(n + 2))];
  const within = (x: number): number => (right - left < TINY ? 0.5 : (x - left) / (right - left));
  return {
    left,
    right,
    colorAt(x) {
      const share = blend(clamped(within(x)), clamped(within(middle), TINY));
      return withAlpha(path(color(3), color(7), share), at(6) + (at(10) - at(6)) * share);
    },
  };
}

/** The largest gap allowed between segments, whose positions are saved to six decimal places. */
const GAP = 1e-4;

/** GIMP's .ggr: segments, each with two colors, a midpoint, a blend function and a color path. */
export function readGimpGradient(contents: string): Gradient {
  const segments: Segment[] = [];
  let [isGradient, count, last] = [false, 0, 1];
  for (const { text, line } of linesOf(contents)) {
    if (/^(#|```|Name\s*:)/i.test(text)) continue;
    last = line;
    if (!isGradient) isGradient = /^GIMP\s+Gradient/i.test(text);
    else if (count === 0) {
      count = /^\d+$/.test(text) ? Number(text) : 0;
      if (count === 0) throw new PaletteError('the number of segments is missing. Add it', line);
      if (count > MOST_COLORS) throw tooManyColors(line);
    } else if (segments.length < count) {
      const segment = segmentIn({ text, line });
      const start = segments.at(-1)?.right ?? 0;
      if (Math.abs(segment.left - start) > GAP) {
        throw new PaletteError(`the segment must start at ${start}. Mend it`, line);
      }
      segments.push(segment);
    } else if (/^\d/.test(text)) {
      throw new PaletteError(`the file says that it has ${count} segments. Raise that`, line);
    }
  }
  if (!isGradient) throw new PaletteError('the line "GIMP Gradient" is missing. Check the path', 1);
  if (segments.length < count || (segments.at(-1)?.right ?? 0) < 1 - GAP) {
    throw new PaletteError('the file ends before its gradient does. Save it again', last);
  }
  return sampledGradient((x) =>
    (segments.find(({ right }) => x < right) ?? segments.at(-1)!).colorAt(x),
  );
}

const colorsOf = (rows: readonly Row[], alphaIn: (row: Row) => number): Gradient =>
  listed(
    rows.map((row) =>
      withAlpha(scaledRgb(row.values, 255, row.line), shareOf(alphaIn(row), 255, row.line)),
    ),
  );

/**
 * GIMP's .gpl. Each color is followed by its name, so a fourth number is alpha only under `Channels: RGBA`.
 */
export function readGimpPalette(contents: string): Gradient {
  let hasAlpha = false;

  /** Skips the header, since a name such as "Red Green Blue" would be mistaken for a table's column names. */
  function* colorLines(): Generator<Line> {
    let isPalette = false;
    for (const line of linesOf(contents)) {
      if (!isPalette) isPalette = /^GIMP\s+Palette/i.test(line.text);
      else if (!/^[a-z]+\s*:/i.test(line.text)) yield line;
      else hasAlpha ||= /^Channels\s*:\W*RGBA\b/i.test(line.text);
    }
    if (!isPalette) throw new PaletteError('the line "GIMP Palette" is missing. Check the path', 1);
  }

  return colorsOf(readRows(colorLines()), ({ fourth, line }) => {
    if (!hasAlpha) return 255;
    if (fourth !== undefined) return fourth;
    throw new PaletteError('alpha is missing. Under "Channels: RGBA", write four numbers', line);
  });
}

const JASC = /^JASC-PAL\b/im;

export const isJasc = (contents: string): boolean => JASC.test(contents);

/** Paint Shop Pro's .pal. A version and a count follow its first line, and a fourth number is alpha. */
export function readJasc(contents: string): Gradient {
  const lines = linesOf(contents.replace(/^(JASC-PAL\s+)\d+(\s+)\d+[^\S\r\n]*$/im, '$1$2'));
  return colorsOf(readRows(lines), ({ fourth = 255 }) => fourth);
}
