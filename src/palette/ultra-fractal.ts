import { curveOf } from './curve.js';
import {
  cited,
  linesOf,
  MOST_COLORS,
  PaletteError,
  tooManyColors,
  type Line,
  type Reading,
} from './lines.js';
import { plainMinus } from './numbers.js';
import { fromOklab } from './oklab.js';
import { hasAlpha, withAlpha, type Gradient, type Stop } from './palette.js';
import { sampled } from './spacing.js';

const POSITIONS = 400;
const NAMES_SHOWN = 20;
/** Version 2 wrote `alpha` for `opacity`. */
const SETTING = /\b(index|color|opacity|alpha)\s*=\s*(\S*)/gi;

type Opening = Line & { readonly name: string };

/** Yields each line that opens an entry, and skips the entries named `comment`. */
function* openings(lines: Iterator<Line>): Generator<Opening> {
  let above = '';
  let isComment = false;
  let isFirst = true;
  for (let next = lines.next(); !next.done; next = lines.next()) {
    const { text } = next.value;
    if (text.startsWith(';')) continue;
    const brace = text.indexOf('{');
    // A file of one gradient may leave out its name and its braces.
    if (isFirst && /^gradient\s*:/i.test(text)) yield { ...next.value, name: '' };
    isFirst = false;
    const name: string = isComment ? 'comment' : text.slice(0, Math.max(0, brace)).trim() || above;
    above = text;
    if (brace < 0 && !isComment) continue;
    // An entry named `comment` may also be a real gradient.
    isComment =
      /^comment$/i.test(name) && !/(^|\{\s*)(gradient\s*:($|\s*\w+=)|index=-?\d)/i.test(text);
    if (!isComment) yield { ...next.value, name };
    else if (text.includes('}')) isComment = false;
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
  const [colors, opacities] = [
    { stops: color, cyclic: true },
    { stops: opacity, cyclic: true },
  ];
  if (!hasAlpha(opacities)) return colors;
  const [hue, veil] = [curveOf(colors), curveOf(opacities)];
  return sampled((at) => withAlpha(fromOklab(hue.colorAt(at).oklab), veil.colorAt(at).alpha), true);
}

export function readUltraFractal(contents: string, { gradientName }: Reading): Gradient {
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
