// Tables of red, green and blue, as programs and spreadsheets write them.
import { tabulated, withAlpha, type Gradient, type Rgb } from '../palette.js';
import {
  cited,
  fullAlpha,
  linesOf,
  MOST_COLORS,
  NUMBER,
  PaletteError,
  plainMinus,
  scaledRgb,
  shareOf,
  tooManyColors,
  type Line,
  type PaletteReading,
} from './reading.js';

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
export function columnNames(text: string): string[][] {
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
export function alphaInCell(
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

const NAME_THE_COLUMNS = 'Name the columns on the first line, such as x,r,g,b or r,g,b,a';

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
      if (!named && (named = channelsIn((names = columnNames(text))))) width = cells.length;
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
    const alpha = alphaInCell(cells[opacity], names[opacity] ?? [], line);
    rows.push({ line, values: [at(0), at(1), at(2)], fourth, alpha, position });
  }
  if (rows.length > 0) return rows;
  throw new PaletteError('the file has no colors. Write red, green and blue on each line', 1);
}

/** Positions within this distance of an even spacing are treated as evenly spaced, and merely rounded. */
const ROUNDING = 0.006;

/** The rows' positions, scaled from 0 to 1. Undefined if they are missing, out of order or evenly spaced. */
function unevenPositions(rows: readonly Row[], warn: PaletteReading['warn']): number[] | undefined {
  const [start, end] = [rows[0]!.position, rows.at(-1)!.position];
  if (start === undefined || end === undefined || rows.length < 3) return undefined;
  const shares = rows.map(({ position = NaN }) => (position - start) / (end - start));
  const stray = rows.find((_, n) => !(shares[n]! >= (shares[n - 1] ?? 0) && shares[n]! <= 1));
  if (stray)
    warn('this position is out of order or no number, so the colors are spaced evenly', stray.line);
  const isEven = shares.every((share, n) => Math.abs(share - n / (rows.length - 1)) < ROUNDING);
  return stray || isEven ? undefined : shares;
}

const isAscending = (column: readonly number[]): boolean =>
  column.at(-1)! > column[0]! && column.every((value, n) => value >= (column[n - 1] ?? value));

/**
 * Each row's alpha, from a named column or a fourth number. Four unnamed numbers are refused if one of them
 * could be a position.
 */
function alphasOf(rows: readonly Row[], bytes: boolean): (number | undefined)[] {
  const fourths = rows.map(({ fourth }) => fourth);
  const wide = rows.find(({ fourth }) => fourth !== undefined);
  if (!wide || rows.some(({ alpha }) => alpha !== undefined)) return rows.map(({ alpha }) => alpha);
  const odd = rows.find(({ fourth }) => fourth !== undefined && fourth !== fourths[0]);
  const firsts = rows.map(({ values }) => values[0]);
  const isOpaque = !odd && [0, 1, 255].includes(wide.fourth!);
  const mayBePlaced = isOpaque
    ? (bytes && String(firsts) === '0,1') || (wide.fourth === 0 && isAscending(firsts))
    : isAscending(firsts) || isAscending(fourths.map((fourth = NaN) => fourth));
  const isMixed = !bytes && fullAlpha(fourths) > 1 && !isOpaque;
  if (mayBePlaced || isMixed || (!isOpaque && fourths.includes(undefined))) {
    const cause = 'there are more than three numbers here';
    throw new PaletteError(`${cause}. ${NAME_THE_COLUMNS}`, (odd ?? wide).line);
  }
  // A column of zeros is padding, since nobody saves a palette that cannot be seen.
  return isOpaque ? [] : fourths;
}

/** A .txt or .csv table of floats from 0 to 1, or of whole numbers up to 255. */
export function readColorTable(contents: string, { warn }: PaletteReading): Gradient {
  const rows = readRows(linesOf(contents));
  const numbers = rows.flatMap(({ values }) => values);
  const bytes = numbers.every(Number.isInteger) && numbers.some((value) => value > 1);
  const alphas = alphasOf(rows, bytes);
  const opaque = fullAlpha(alphas);
  const colors = rows.map(({ values, line }, n) =>
    withAlpha(scaledRgb(values, bytes ? 255 : 1, line), shareOf(alphas[n] ?? opaque, opaque, line)),
  );
  const even = tabulated(colors);
  const positions = unevenPositions(rows, warn);
  return positions
    ? { ...even, stops: colors.map((color, n) => ({ at: positions[n]!, color })) }
    : even;
}
