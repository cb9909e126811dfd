// Lists of colors in hex digits, as palette sites and paint programs write them.
import { parseColor } from '../color-spaces.js';
import { alphaOf, listed, rgbOf, withAlpha, type Color, type Gradient } from '../palette.js';
import { alphaColumn, alphaInCell, cellsOf, columnNames, isComment, isRow } from './color-table.js';
import {
  cited,
  fullAlpha,
  linesOf,
  MOST_COLORS,
  NUMBER,
  PaletteError,
  shareOf,
  tooManyColors,
} from './reading.js';

const MARKED = /^#(?:[\da-f]{3,4}|[\da-f]{6}|[\da-f]{8})$/i;
const BARE = /^(?:0x)?([\da-f]{2})?([\da-f]{6})$/i;

const wordsOf = (text: string): string[] => text.split(/[\s,;:="'[\](){}|]+/).filter(Boolean);

/** A line's colors as CSS. Without a #, opacity comes first, as in Paint.NET. */
function colorsOn(text: string): string[] {
  const words = wordsOf(text);
  if (isComment(text) && !(text.startsWith('#') && MARKED.test(words[0]!))) return [];
  const marked = words.filter((word) => MARKED.test(word));
  if (marked.length > 0) return marked;
  return words.filter((word) => BARE.test(word)).map((word) => word.replace(BARE, '#$2$1'));
}

const THREE_LEVELS = /^[^\w.#]*(?:(?:\d{1,3}(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?(?:[^\w.#]+|$)){3}/i;

/**
 * Whether a file is a list of hex colors. One row of numbers makes it a table instead, since a table's
 * comments may look like hex colors.
 */
export function isHexList(contents: string): boolean {
  let count = 0;
  for (const { text } of linesOf(contents)) {
    count += colorsOn(text).length;
    if (count > MOST_COLORS) break;
    if (!isComment(text) && (THREE_LEVELS.test(text) || (count === 0 && isRow(text)))) return false;
  }
  return count > 0;
}

/**
 * The word on a line that looks like a mistyped color, which must not pass for a comment, a title or a name.
 */
function slipIn(text: string, lacksColor: boolean): string | undefined {
  if (isComment(text) && !/^#\w/.test(text)) return undefined;
  const words = wordsOf(text);
  const shape = text.includes('#') ? /^#(?=\w*\d)\w{5,8}$/ : /^(?=\w*\d\w*\d)[\da-fo]{5,7}$/i;
  const slip = words.find((word) => shape.test(word) && !MARKED.test(word) && !BARE.test(word));
  return slip ?? (lacksColor && (!isComment(text) || words.length === 1) ? words[0] : undefined);
}

export function readHexList(contents: string): Gradient {
  const colors: { color: Color; alpha: number | undefined; line: number }[] = [];
  let names: string[][] = [];
  for (const { text, line } of linesOf(contents)) {
    const found = colorsOn(text);
    const isInTable =
      colors.length > 0 || (names.length > 0 && cellsOf(text).some((cell) => NUMBER.test(cell)));
    const slip = slipIn(text, found.length === 0 && isInTable);
    if (slip) throw new PaletteError(`${cited(slip)} is not a color. Write it like #ff8000`, line);
    if (colors.length + found.length > MOST_COLORS) throw tooManyColors(line);
    // Titles and units may stand around the header that names a column for alpha.
    const mayBeHeader =
      colors.length + found.length === 0 && !isComment(text) && /[,;\t]/.test(text);
    if (mayBeHeader && alphaColumn(columnNames(text)) >= 0) names = columnNames(text);
    if (found.length === 0) continue;
    // A table of hex colors may have a column for alpha.
    const column = alphaColumn(names);
    const cell = text.split(/[;\t]/.test(text) ? /[;\t]/ : ',')[column] ?? '';
    const alpha = alphaInCell(
      cell.replaceAll('"', '').replace(',', '.').trim(),
      names[column] ?? [],
      line,
    );
    colors.push(...found.map((color) => ({ color: parseColor(color)!, alpha, line })));
  }
  const opaque = fullAlpha(colors.map(({ alpha }) => alpha));
  const veiled = colors.map(({ color, alpha = opaque, line }) =>
    withAlpha(rgbOf(color), alphaOf(color) * shareOf(alpha, opaque, line)),
  );
  if (veiled.length > 0) return listed(veiled);
  throw new PaletteError('the file has no colors. Write one on each line, like #ff8000', 1);
}
