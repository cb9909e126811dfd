// The palettes of paint programs: a header, then a color in bytes on each line.
import { linesOf, PaletteError, type Line } from './lines.js';
import { scaled, shareOf } from './numbers.js';
import { withAlpha, type Gradient } from './palette.js';
import { readRows, type Row } from './rows.js';
import { listed } from './spacing.js';

const colorsOf = (rows: readonly Row[], alphaIn: (row: Row) => number): Gradient =>
  listed(
    rows.map((row) =>
      withAlpha(scaled(row.values, 255, row.line), shareOf(alphaIn(row), 255, row.line)),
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
