// A .txt or .csv table of floats from 0 to 1, or of whole numbers up to 255.
import { linesOf, PaletteError, type Reading } from './lines.js';
import { scaled, shareOf } from './numbers.js';
import { withAlpha, type Gradient } from './palette.js';
import { NAME_THE_COLUMNS, readRows, type Row } from './rows.js';
import { tabulated } from './spacing.js';

/** Positions that are this near to even ones were rounded from them. */
const ROUNDING = 0.006;

/** From 0 to 1, if the rows have positions that are in order, and not even. */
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

export function readColorTable(contents: string, { warn }: Reading): Gradient {
  const rows = readRows(linesOf(contents));
  const numbers = rows.flatMap(({ values }) => values);
  const bytes = numbers.every(Number.isInteger) && numbers.some((value) => value > 1);
  // A constant fourth column is opacity. With any other, the first may be an index or a position.
  const odd = rows.find(({ fourth }) => fourth !== undefined && fourth !== rows[0]!.fourth);
  const isPlaced = bytes && rows.length === 2 && rows.every(({ values }, n) => values[0] === n);
  const doubtful = odd ?? (isPlaced ? rows.find(({ fourth }) => fourth !== undefined) : undefined);
  if (doubtful) {
    const cause = 'there are more than three numbers here';
    throw new PaletteError(`${cause}. ${NAME_THE_COLUMNS}`, doubtful.line);
  }
  const opaque = rows.some(({ alpha = 0 }) => alpha > 1) ? 255 : 1;
  const colors = rows.map(({ values, alpha = opaque, line }) =>
    withAlpha(scaled(values, bytes ? 255 : 1, line), shareOf(alpha, opaque, line)),
  );
  const even = tabulated(colors);
  const positions = unevenPositions(rows, warn);
  return positions
    ? { ...even, stops: colors.map((color, n) => ({ at: positions[n]!, color })) }
    : even;
}
