import { linesOf, PaletteError, type Line } from './lines.js';
import type { Gradient, Rgb } from './palette.js';
import { readRows, type Row } from './rows.js';
import { readUltraFractal } from './ultra-fractal.js';

type Reader = (lines: Generator<Line>, gradientName?: string) => Gradient;

const READERS: Readonly<Record<string, Reader>> = {
  '.map': (lines) => evenlySpaced(scaled(readRows(lines), 255), true),
  '.ugr': readUltraFractal,
  '.txt': readTable,
  '.csv': readTable,
};

/** Each with its dot. */
export const PALETTE_EXTENSIONS: readonly string[] = Object.keys(READERS);

/** `gradientName` picks one of a `.ugr` file's gradients; the default is its first. */
export function parsePaletteFile(text: string, extension: string, gradientName?: string): Gradient {
  const read = READERS[extension.toLowerCase().replace(/^\.?/, '.')];
  if (!read) throw new PaletteError(`a palette file is one of ${PALETTE_EXTENSIONS.join(' ')}`, 1);
  return read(linesOf(text), gradientName);
}

function scaled(rows: readonly Row[], full: number): Rgb[] {
  return rows.map(({ line, values }) => {
    const stray = values.find((value) => value < 0 || value > full);
    if (stray !== undefined) throw new PaletteError(`${stray} is not from 0 to ${full}`, line);
    return [values[0] / full, values[1] / full, values[2] / full];
  });
}

function evenlySpaced(colors: readonly Rgb[], cyclic: boolean): Gradient {
  const gaps = cyclic ? colors.length : Math.max(1, colors.length - 1);
  return { stops: colors.map((color, index) => ({ at: index / gaps, color })), cyclic };
}

/** A long table whose ends are this close in every channel is a cyclic map, such as twilight. */
const SEAM = 0.03;
const SHORTEST_CYCLE = 16;

/** Floats from 0 to 1, or whole numbers up to 255. */
function readTable(lines: Iterable<Line>): Gradient {
  const rows = readRows(lines);
  // A constant fourth column is opacity. With any other, the first may be an index or a position.
  const odd = rows.find(({ fourth }) => fourth !== undefined && fourth !== rows[0]!.fourth);
  if (odd) {
    const cure = 'Name the columns on the first line, such as x,r,g,b';
    throw new PaletteError(`there are more than three numbers here. ${cure}`, odd.line);
  }
  const numbers = rows.flatMap(({ values }) => values);
  const bytes = numbers.every(Number.isInteger) && numbers.some((value) => value > 1);
  const colors = scaled(rows, bytes ? 255 : 1);
  const endsMeet = colors[0]!.every((value, i) => Math.abs(value - colors.at(-1)![i]!) < SEAM);
  return evenlySpaced(colors, endsMeet && colors.length >= SHORTEST_CYCLE);
}
