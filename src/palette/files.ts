import type { Gradient, Rgb, Stop } from './palette.js';

/** A mistake in a palette file. */
export class PaletteError extends Error {
  override readonly name = 'PaletteError';

  constructor(
    message: string,
    /** Counted from 1. */
    readonly line: number,
  ) {
    super(message);
  }
}

type Reader = (lines: readonly string[], gradientName?: string) => Gradient;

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
  // DOS editors end a file with Ctrl-Z.
  const lines = text.split('\x1a')[0]!.split(/\r\n?|\n/);
  return read(
    lines.map((line) => line.trim()),
    gradientName,
  );
}

interface Row {
  readonly line: number;
  readonly values: Rgb;
}

const COMMENT = /^(?:$|[#;%]|\/\/)/;
const HEADER = /^\W*r(?:ed)?\W+g(?:reen)?\W+b(?:lue)?\b/i;
const NUMBER = /^[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?$/i;

/** Three numbers a line, with any text after them. */
function readRows(lines: readonly string[]): Row[] {
  const rows = lines.flatMap((text, index): Row[] => {
    if (COMMENT.test(text) || HEADER.test(text)) return [];
    // Where a spreadsheet writes decimal commas, it parts the columns with something else.
    const decimalCommas = /^(?:"?\d+(?:,\d+)?"?(?:[;\s]+|$)){3}|^"\d+,\d+"/.test(text);
    const plain = decimalCommas ? text.replace(/(\d),(\d)/g, '$1.$2') : text;
    const fields = plain.match(/[^\s,;#"[\]()]+/g)?.slice(0, 3) ?? [];
    if (fields.length < 3 || !fields.every((field) => NUMBER.test(field))) {
      throw new PaletteError('expected three numbers: red, green and blue', index + 1);
    }
    return [{ line: index + 1, values: fields.map(Number) as [number, number, number] }];
  });
  if (rows.length === 0) {
    throw new PaletteError('the file has no colors; write red, green and blue on each line', 1);
  }
  return rows;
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
function readTable(lines: readonly string[]): Gradient {
  const rows = readRows(lines);
  const numbers = rows.flatMap(({ values }) => values);
  const bytes = numbers.every(Number.isInteger) && numbers.some((value) => value > 1);
  const colors = scaled(rows, bytes ? 255 : 1);
  const endsMeet = colors[0]!.every((value, i) => Math.abs(value - colors.at(-1)![i]!) < SEAM);
  return evenlySpaced(colors, endsMeet && colors.length >= SHORTEST_CYCLE);
}

const UGR_POSITIONS = 400;

function readUltraFractal(lines: readonly string[], wanted?: string): Gradient {
  const entries = lines.flatMap((text, start) =>
    text.includes('{') && !text.startsWith(';')
      ? [{ name: text.slice(0, text.indexOf('{')).trim(), start }]
      : [],
  );
  const entry = entries.find(({ name }) => !wanted || name.toLowerCase() === wanted.toLowerCase());
  if (!entry) {
    const names = entries.map(({ name }) => `"${name}"`).join(', ');
    throw new PaletteError(
      names
        ? `no gradient is named "${wanted ?? ''}"; the file has ${names}`
        : 'the file has no gradient; one starts with its name and "{"',
      1,
    );
  }

  const stops: Stop[] = [];
  let at: number | undefined;
  for (let index = entry.start; index < lines.length; index++) {
    const text = lines[index]!.replace(/"[^"]*"|;.*/g, '');
    const colorPart = text.split(/opacity\s*:|\}/i)[0]!;
    for (const [, key, digits] of colorPart.matchAll(/\b(index|color)\s*=\s*(\S*)/gi)) {
      if (!/^-?\d{1,10}$/.test(digits!)) {
        throw new PaletteError(`${key!}= needs a whole number, not "${digits!}"`, index + 1);
      }
      const value = Number(digits);
      if (key!.toLowerCase() === 'index') {
        // A rotated gradient has indices outside its 400 positions, which wrap.
        at = (((value % UGR_POSITIONS) + UGR_POSITIONS) % UGR_POSITIONS) / UGR_POSITIONS;
        continue;
      }
      if (at === undefined) throw new PaletteError('color= needs an index= before it', index + 1);
      const byte = (shift: number): number => ((value >> shift) & 255) / 255;
      stops.push({ at, color: [byte(0), byte(8), byte(16)] });
      at = undefined;
    }
    if (colorPart !== text) break;
  }
  if (stops.length === 0) {
    throw new PaletteError(`"${entry.name}" has no index= and color= pairs`, entry.start + 1);
  }
  return { stops: stops.sort((a, b) => a.at - b.at), cyclic: true };
}
