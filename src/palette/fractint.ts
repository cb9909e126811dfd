// Fractint's .map: a color on each of 256 lines.
import { linesOf, type Line } from './lines.js';
import { NUMBER, scaled } from './numbers.js';
import type { Gradient, Rgb } from './palette.js';
import { cellsOf, isComment, isRow, readRows } from './rows.js';
import { evenlySpaced } from './spacing.js';

const COLORS = 256;

/**
 * Completes short lines as Fractint does: it reads as many numbers as it can, and takes the missing channels
 * from the line above.
 */
function completed(lines: readonly Line[]): Line[] {
  let above = ['0', '0', '0'];
  return lines.map(({ text, line }) => {
    const cells = cellsOf(text).filter(Boolean).slice(0, 3);
    const isWhole = cells.length === 3 && cells.every((cell) => NUMBER.test(cell));
    const found = isWhole ? cells : (/^(\d+)(?:\s+(\d+)(?:\s+(\d+))?)?/.exec(text)?.slice(1) ?? []);
    above = above.map((value, channel) => found[channel] ?? value);
    return { text: isWhole ? text : above.join(' '), line };
  });
}

const wrapped = (value: number): number =>
  Number.isInteger(value) ? ((value % 256) + 256) % 256 : value;

export function readFractint(contents: string): Gradient {
  let header: Line[] = [];
  const body: Line[] = [];
  for (const line of linesOf(contents)) {
    if (isComment(line.text) || !cellsOf(line.text).some(Boolean)) continue;
    if (body.length === 0 && !isRow(line.text)) header = [...header.slice(-8), line];
    else if (body.push(line) === COLORS) break;
  }
  // Notes may follow the colors. Fractint never writes a short map, so a gap in one is a mistake.
  const colors = body.slice(0, body.findLastIndex(({ text }) => isRow(text)) + 1);
  const rows = readRows([...header, ...(body.length === COLORS ? completed(colors) : colors)]);
  return evenlySpaced(
    rows.map(({ values: [red, green, blue], line }): Rgb =>
      scaled([wrapped(red), wrapped(green), wrapped(blue)], 255, line),
    ),
    true,
  );
}
