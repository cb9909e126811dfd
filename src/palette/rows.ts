// Tables of red, green and blue, as programs and spreadsheets write them.
import { cited, MOST_COLORS, PaletteError, tooManyColors, type Line } from './lines.js';
import { NUMBER, plainMinus, shareOf } from './numbers.js';
import type { Rgb } from './palette.js';

export interface Row {
  readonly line: number;
  readonly values: Rgb;
  /** The number after red, green and blue, if no header names it. */
  readonly fourth: number | undefined;
  /** Set only if a header names a column for alpha. */
  readonly alpha: number | undefined;
  /** The color's position, if a header names a column for it. NaN if its cell is not a number. */
  readonly position: number | undefined;
}

const CHANNELS = ['red', 'green', 'blue'] as const;
/**
 * A spreadsheet's error values start with # too. They are not comments, or their row would be dropped
 * silently.
 */
const COMMENT = /^(?:[;%]|\/\/|```|#(?!DIV\/0!|N\/A|NAME\?|NULL!|NUM!|REF!|VALUE!))/;
/** A spreadsheet that writes decimal commas either quotes its numbers or uses another column separator. */
const DECIMAL_COMMAS = /^(?:"?\d+(?:,\d+)?(?:e[+-]\d+)?"?(?:[;\s]+|$)){3}|"\d+,\d+"/i;

/** Two commas or semicolons in a row have an empty cell between them. */
export function cellsOf(text: string): string[] {
  const plain = DECIMAL_COMMAS.test(text) ? text.replace(/(\d),(\d)/g, '$1.$2') : text;
  return plainMinus(plain)
    .replace(/["'[\]()]/g, ' ')
    .replace(/(?<=\d)#/, ' #')
    .split(/[,;]/)
    .flatMap((cell) => cell.trim().split(/\s+/));
}

export const isComment = (text: string): boolean => COMMENT.test(text);

/** Whether a line is meant for a color, though one of its cells may be wrong. */
export function isRow(text: string): boolean {
  const cells = cellsOf(text);
  return NUMBER.test(cells.find(Boolean) ?? '') || [1, 2].every((n) => NUMBER.test(cells[n] ?? ''));
}

/** The words of each column's name, in lower case: `RGB_r` and `rgbR` both have `rgb` and `r`. */
export function namesIn(text: string): string[][] {
  return text
    .split(/[,;\t]/.test(text) ? /[,;\t]/ : /\s+/)
    .map((name) => name.replace(/(?<=[a-z])(?=[A-Z])/g, ' ').toLowerCase())
    .map((name) => name.replace(/rgb\W*([012])\b/, (_, n: string) => CHANNELS[Number(n)]!))
    .map((name) => name.replace('%', ' percent'))
    .map((name) => name.match(/[a-z]+/g) ?? []);
}

/** The column of each channel, if a header names all three. A match in a name's first word is preferred. */
function channelsIn(names: readonly string[][]): number[] | undefined {
  const ranks = [
    (words: string[]) => words.slice(0, 1),
    (words: string[]) => (words.includes('rgb') ? words : []),
    (words: string[]) => words,
  ];
  return ranks
    .map((counted) =>
      CHANNELS.map((channel) =>
        names.findIndex((words) => counted(words).some((w) => w === channel || w === channel[0])),
      ),
    )
    .find((columns) => !columns.includes(-1) && new Set(columns).size === 3);
}

const isChannel = (word: string): boolean =>
  CHANNELS.some((channel) => word === channel || word === channel[0]);

const isPosition = (words: readonly string[] = []): boolean =>
  /^(x|t|scalar|pos|position|offset|stop|location|value|index)$/.test(words.join(' '));

/**
 * The index of the alpha column, or −1. An `a` counts only alone or if it is named like the red column:
 * `RGB_a` beside `RGB_r`, but not `Lab_a`.
 */
export function alphaColumn(names: readonly string[][], red: readonly string[] = ['r']): number {
  const likeRed = red.map((word) => (isChannel(word) ? 'a' : word)).join();
  return names.findIndex(
    (words) =>
      ['a', likeRed].includes(words.join()) ||
      words.some((word) => /^(alpha|opacity|transparency)$/.test(word)),
  );
}

/** Parses a cell of the alpha column. An empty cell gives undefined. */
export function alphaIn(
  cell: string | undefined,
  name: readonly string[],
  line: number,
): number | undefined {
  if (!cell) return undefined;
  const digits = cell.replace(/%$/, '');
  if (!NUMBER.test(digits) || name.includes('transparency')) {
    const cause = NUMBER.test(digits)
      ? 'transparency is not read'
      : `alpha is ${cited(cell)}, not a number`;
    throw new PaletteError(`${cause}. Write a column named alpha, in which 1 is opaque`, line);
  }
  return digits === cell && !name.includes('percent')
    ? Number(digits)
    : shareOf(Number(digits), 100, line);
}

function channelIn(cell: string | undefined, channel: string, line: number): number {
  if (cell && NUMBER.test(cell)) return Number(cell);
  const cause = cell ? `${channel} is ${cited(cell)}, not a number` : `${channel} is missing`;
  throw new PaletteError(`${cause}. Write red, green and blue on each line`, line);
}

export const NAME_THE_COLUMNS = 'Name the columns on the first line, such as x,r,g,b or r,g,b,a';

/** Three numbers a line, with any text after them. Titles may stand above, and a header may name the columns. */
export function readRows(lines: Iterable<Line>): Row[] {
  const rows: Row[] = [];
  let names: string[][] = [];
  let named: number[] | undefined;
  let width = 0;
  for (const { text, line } of lines) {
    if (isComment(text)) continue;
    const cells = cellsOf(text);
    const first = cells.findIndex(Boolean);
    if (first < 0) continue;
    if (rows.length === 0 && !isRow(text)) {
      if (!named && (named = channelsIn((names = namesIn(text))))) width = cells.length;
      continue;
    }
    if (rows.length === MOST_COLORS) throw tooManyColors(line);
    const columns = named ?? [first, first + 1, first + 2];
    const at = (n: 0 | 1 | 2): number => channelIn(cells[columns[n]!], CHANNELS[n], line);
    const after = cells[Math.max(...columns) + 1] ?? '';
    const fourth = cells.length > width && NUMBER.test(after) ? Number(after) : undefined;
    // If the header's first column is a position, a row's first number cannot be taken for red.
    const isPlaced = isPosition(names[0]) && (fourth !== undefined || names.flat().some(isChannel));
    if (!named && names.length === cells.length && isPlaced) {
      throw new PaletteError(`no columns are named red, green and blue. ${NAME_THE_COLUMNS}`, line);
    }
    const column = named ? names.findIndex(isPosition) : -1;
    const position = column < 0 ? undefined : parseFloat(cells[column] ?? '');
    const opacity = named ? alphaColumn(names, names[named[0]!]) : -1;
    const alpha = alphaIn(cells[opacity], names[opacity] ?? [], line);
    rows.push({ line, values: [at(0), at(1), at(2)], fourth, alpha, position });
  }
  if (rows.length > 0) return rows;
  throw new PaletteError('the file has no colors. Write red, green and blue on each line', 1);
}
