// Tables of red, green and blue, as programs and spreadsheets write them.
import { cited, MOST_COLORS, PaletteError, tooManyColors, type Line } from './lines.js';
import type { Rgb } from './palette.js';

export interface Row {
  readonly line: number;
  readonly values: Rgb;
  /** The number after the three, if no header names it. */
  readonly fourth: number | undefined;
}

const CHANNELS = ['red', 'green', 'blue'] as const;
/** A spreadsheet's errors start with # too, and must not drop their row unseen. */
const COMMENT = /^(?:[;%]|\/\/|```|#(?!DIV\/0!|N\/A|NAME\?|NULL!|NUM!|REF!|VALUE!))/;
const NUMBER = /^[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?$/i;
/** Where a spreadsheet writes decimal commas, it quotes them or parts the columns with something else. */
const DECIMAL_COMMAS = /^(?:"?\d+(?:,\d+)?(?:e[+-]\d+)?"?(?:[;\s]+|$)){3}|"\d+,\d+"/i;

/** Two commas or semicolons in a row have an empty cell between them. */
function cellsOf(text: string): string[] {
  const plain = DECIMAL_COMMAS.test(text) ? text.replace(/(\d),(\d)/g, '$1.$2') : text;
  return plain
    .replace(/[−\p{Pd}]/gu, '-')
    .replace(/["'[\]()]/g, ' ')
    .replace(/(?<=\d)#/, ' #')
    .split(/[,;]/)
    .flatMap((cell) => cell.trim().split(/\s+/));
}

/** Where a header puts each channel, if it names all three. */
function columnsIn(text: string): number[] | undefined {
  const parted = /[,;\t]/.test(text);
  const names = text.split(parted ? /[,;\t]/ : /\s+/).map((name) => /[a-z]+/i.exec(name)?.[0]);
  const columns = CHANNELS.map((channel) =>
    names.findIndex((name = '') => [channel, channel[0]].includes(name.toLowerCase())),
  );
  return columns.includes(-1) ? undefined : columns;
}

function channelIn(cell: string | undefined, channel: string, line: number): number {
  if (cell && NUMBER.test(cell)) return Number(cell);
  const cause = cell ? `${channel} is ${cited(cell)}, not a number` : `${channel} is missing`;
  throw new PaletteError(`${cause}. Write red, green and blue on each line`, line);
}

/** Three numbers a line, with any text after them. Titles may stand above, and a header may name the columns. */
export function readRows(lines: Iterable<Line>): Row[] {
  const rows: Row[] = [];
  let named: number[] | undefined;
  let width = 0;
  for (const { text, line } of lines) {
    if (COMMENT.test(text)) continue;
    const cells = cellsOf(text);
    const first = cells.findIndex(Boolean);
    if (first < 0) continue;
    const isRow = NUMBER.test(cells[first]!) || [1, 2].every((n) => NUMBER.test(cells[n] ?? ''));
    if (rows.length === 0 && !isRow) {
      if (!named && (named = columnsIn(text))) width = cells.length;
      continue;
    }
    if (rows.length === MOST_COLORS) throw tooManyColors(line);
    const columns = named ?? [first, first + 1, first + 2];
    const at = (n: 0 | 1 | 2): number => channelIn(cells[columns[n]!], CHANNELS[n], line);
    const after = cells[Math.max(...columns) + 1] ?? '';
    const fourth = cells.length > width && NUMBER.test(after) ? Number(after) : undefined;
    rows.push({ line, values: [at(0), at(1), at(2)], fourth });
  }
  if (rows.length > 0) return rows;
  throw new PaletteError('the file has no colors. Write red, green and blue on each line', 1);
}
