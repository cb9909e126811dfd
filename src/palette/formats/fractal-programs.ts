/** The palettes of Fractint, Kalles Fraktaler and Ultra Fractal. */
import { fromOklab, halfWave, mixChannels } from '../color-spaces.js';
import { curveOf } from '../curve.js';
import {
  evenlySpaced,
  hasAlpha,
  sampledGradient,
  withAlpha,
  type Gradient,
  type Rgb,
  type Stop,
} from '../palette.js';
import { cellsOf, isComment, isRow, readRows } from './color-table.js';
import {
  cited,
  linesOf,
  MOST_COLORS,
  NUMBER,
  PaletteError,
  plainMinus,
  scaledRgb,
  tooManyColors,
  type Line,
  type PaletteReading,
} from './reading.js';

const MAP_COLORS = 256;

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

/** Fractint's .map: a color on each of 256 lines. */
export function readFractint(contents: string): Gradient {
  let header: Line[] = [];
  const body: Line[] = [];
  for (const line of linesOf(contents)) {
    if (isComment(line.text) || !cellsOf(line.text).some(Boolean)) continue;
    if (body.length === 0 && !isRow(line.text)) header = [...header.slice(-8), line];
    else if (body.push(line) === MAP_COLORS) break;
  }
  // Notes may follow the colors. Fractint never writes a short map, so a gap in one is a mistake.
  const colors = body.slice(0, body.findLastIndex(({ text }) => isRow(text)) + 1);
  const rows = readRows([...header, ...(body.length === MAP_COLORS ? completed(colors) : colors)]);
  return evenlySpaced(
    rows.map(({ values: [red, green, blue], line }): Rgb =>
      scaledRgb([wrapped(red), wrapped(green), wrapped(blue)], 255, line),
    ),
    true,
  );
}

/** Each color is saved as blue, green and red, the order of a Windows bitmap. */
function keysIn({ text, line }: Line): Rgb[] {
  const words = text.split(/[,\s"]+/).filter(Boolean);
  if (words.length > 3 * MOST_COLORS) throw tooManyColors(line);
  const stray = words.find((word) => !/^\d+$/.test(word));
  if (stray) throw new PaletteError(`${cited(stray)} is not a whole number from 0 to 255`, line);
  if (words.length === 0 || words.length % 3 !== 0) {
    const cause = `Colors has ${words.length} numbers, and a color takes three`;
    throw new PaletteError(`${cause}. Save the palette again`, line);
  }
  const byte = (index: number): number => Number(words[index]);
  return Array.from({ length: words.length / 3 }, (_, n) =>
    scaledRgb([byte(3 * n + 2), byte(3 * n + 1), byte(3 * n)], 255, line),
  );
}

/** The colors of Kalles Fraktaler's .kfp and .kfr. */
export function readKallesPalette(contents: string, { warn }: PaletteReading): Gradient {
  let keys: Rgb[] = [];
  const others = new Map<string, number>();
  for (const { text, line } of linesOf(contents)) {
    const name = /^Colors\s*:/i.exec(text)?.[0];
    if (name) keys = keysIn({ text: text.slice(name.length), line });
    const other = /^(MultiColor|UseOpenGL)\s*:\s*1$/i.exec(text)?.[1];
    if (other && others.size < 2) others.set(other, line);
  }
  if (keys.length === 0) throw new PaletteError('"Colors" is missing. Save the palette again', 1);
  for (const [name, line] of others) {
    warn(`${name} may paint over these colors in Kalles Fraktaler. Only Colors is read`, line);
  }
  return sampledGradient((position) => {
    const along = position * keys.length;
    const index = Math.floor(along);
    return mixChannels(keys[index]!, keys[(index + 1) % keys.length]!, halfWave(along - index));
  }, true);
}

const POSITIONS = 400;
const NAMES_SHOWN = 20;
/** Version 2 wrote `alpha` for `opacity`. */
const SETTING = /\b(index|color|opacity|alpha)\s*=\s*(\S*)/gi;

type Opening = Line & { readonly name: string };

/** Yields each line that opens an entry, and skips the entries named `comment`. */
function* openings(lines: Iterator<Line>): Generator<Opening> {
  let above = '';
  let inComment = false;
  let isFirst = true;
  for (let next = lines.next(); !next.done; next = lines.next()) {
    const { text } = next.value;
    if (text.startsWith(';')) continue;
    const brace = text.indexOf('{');
    // A file of one gradient may leave out its name and its braces.
    if (isFirst && /^gradient\s*:/i.test(text)) yield { ...next.value, name: '' };
    isFirst = false;
    const name: string = inComment ? 'comment' : text.slice(0, Math.max(0, brace)).trim() || above;
    above = text;
    if (brace < 0 && !inComment) continue;
    // An entry named `comment` may also be a real gradient.
    inComment =
      /^comment$/i.test(name) && !/(^|\{\s*)(gradient\s*:($|\s*\w+=)|index=-?\d)/i.test(text);
    if (!inComment) yield { ...next.value, name };
    else if (text.includes('}')) inComment = false;
  }
}

/** An entry's color stops, and separately its opacity stops, which are stored as black with an alpha. */
function stopsFrom(opening: Line, lines: Iterator<Line>): Record<'color' | 'opacity', Stop[]> {
  const found = { color: [] as Stop[], opacity: [] as Stop[] };
  let at: number | undefined;
  let hasColor = false;
  for (let next: Line | undefined = opening; next; next = lines.next().value as Line | undefined) {
    const { line } = next;
    const text = next.text.replace(/"[^"]*"|;.*/g, '');
    const inside = text.split('}', 1)[0]!;
    for (const [, key = '', digits = ''] of inside.matchAll(SETTING)) {
      const plain = plainMinus(digits);
      if (!/^-?\d{1,10}$/.test(plain)) {
        throw new PaletteError(`${key}= needs a whole number, not ${cited(digits)}`, line);
      }
      const [name, value] = [key.toLowerCase(), Number(plain)];
      if (name === 'index') {
        // A rotated gradient has indices outside its 400 positions, which wrap.
        at = (((value % POSITIONS) + POSITIONS) % POSITIONS) / POSITIONS;
        hasColor = false;
        continue;
      }
      const stops = name === 'color' ? found.color : found.opacity;
      if (at === undefined && name !== 'color') continue;
      if (at === undefined || (hasColor && name === 'color'))
        throw new PaletteError('color= needs an index= before it', line);
      if (stops.length === MOST_COLORS) throw tooManyColors(line);
      const byte = (shift: number): number => ((value >> shift) & 255) / 255;
      const color = [byte(0), byte(8), byte(16)] as const;
      stops.push({ at, color: name === 'color' ? color : withAlpha([0, 0, 0], value / 255) });
      // An opacity may share the index of the color before it.
      if (name === 'color') hasColor = true;
      else at = undefined;
    }
    if (inside !== text) break;
  }
  for (const stops of Object.values(found)) stops.sort((a, b) => a.at - b.at);
  return found;
}

function gradientOf({ color, opacity }: ReturnType<typeof stopsFrom>): Gradient {
  const colors = { stops: color, cyclic: true };
  const opacities = { stops: opacity, cyclic: true };
  if (!hasAlpha(opacities)) return colors;
  const [hue, veil] = [curveOf(colors), curveOf(opacities)];
  return sampledGradient(
    (at) => withAlpha(fromOklab(hue.colorAt(at).oklab), veil.colorAt(at).alpha),
    true,
  );
}

/** Ultra Fractal's .ugr: named gradients, each with stops of color and of opacity. */
export function readUltraFractal(contents: string, { gradientName }: PaletteReading): Gradient {
  const lines = linesOf(contents);
  const wanted = gradientName.normalize('NFKC').trim().toLowerCase();
  const names: string[] = [];
  let empty: Opening | undefined;
  for (const opening of openings(lines)) {
    const { name } = opening;
    if (!wanted || name.toLowerCase() === wanted) {
      const stops = stopsFrom(opening, lines);
      if (stops.color.length > 0) return gradientOf(stops);
      empty ??= opening;
    }
    if (names.length <= NAMES_SHOWN) names.push(names.length < NAMES_SHOWN ? cited(name) : '…');
  }
  if (empty) {
    throw new PaletteError(`${cited(empty.name)} has no index= and color= pairs`, empty.line);
  }
  throw new PaletteError(
    names.length > 0
      ? `no gradient is named ${cited(gradientName)}. The file has ${names.join(', ')}`
      : 'the file has no gradient. One starts with its name and "{"',
    1,
  );
}
