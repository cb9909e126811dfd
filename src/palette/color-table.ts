// A .txt or .csv table of floats from 0 to 1, or of whole numbers up to 255.
import { linesOf, PaletteError, type Reading } from './lines.js';
import { fullAlpha, scaled, shareOf } from './numbers.js';
import { withAlpha, type Gradient } from './palette.js';
import { NAME_THE_COLUMNS, readRows, type Row } from './rows.js';
import { tabulated } from './spacing.js';

/** Positions within this distance of an even spacing are treated as evenly spaced, and merely rounded. */
const ROUNDING = 0.006;

/** The rows' positions, scaled from 0 to 1. Undefined if they are missing, out of order or evenly spaced. */
function unevenPositions(rows: readonly Row[], warn: Reading['warn']): number[] | undefined {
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

export function readColorTable(contents: string, { warn }: Reading): Gradient {
  const rows = readRows(linesOf(contents));
  const numbers = rows.flatMap(({ values }) => values);
  const bytes = numbers.every(Number.isInteger) && numbers.some((value) => value > 1);
  const alphas = alphasOf(rows, bytes);
  const opaque = fullAlpha(alphas);
  const colors = rows.map(({ values, line }, n) =>
    withAlpha(scaled(values, bytes ? 255 : 1, line), shareOf(alphas[n] ?? opaque, opaque, line)),
  );
  const even = tabulated(colors);
  const positions = unevenPositions(rows, warn);
  return positions
    ? { ...even, stops: colors.map((color, n) => ({ at: positions[n]!, color })) }
    : even;
}
