import { cited, MOST_COLORS, PaletteError, tooManyColors, type Line } from './lines.js';
import type { Gradient, Stop } from './palette.js';

const POSITIONS = 400;
const NAMES_SHOWN = 20;

/** Reads `lines` up to the one that opens the gradient. */
function findGradient(lines: Iterator<Line>, wanted: string): Line & { name: string } {
  const folded = wanted.normalize('NFKC').trim().toLowerCase();
  const names: string[] = [];
  let above = '';
  for (let next = lines.next(); !next.done; next = lines.next()) {
    const { text } = next.value;
    if (text.startsWith(';')) continue;
    const brace = text.indexOf('{');
    const name = text.slice(0, Math.max(0, brace)).trim() || above;
    above = text;
    if (brace < 0) continue;
    if (!folded || name.toLowerCase() === folded) return { ...next.value, name };
    if (names.length <= NAMES_SHOWN) names.push(names.length < NAMES_SHOWN ? cited(name) : '…');
  }
  throw new PaletteError(
    names.length > 0
      ? `no gradient is named ${cited(wanted)}. The file has ${names.join(', ')}`
      : 'the file has no gradient. One starts with its name and "{"',
    1,
  );
}

/** `wanted` names one of the file's gradients; the default is its first. */
export function readUltraFractal(lines: Iterator<Line>, wanted = ''): Gradient {
  const opening = findGradient(lines, wanted);
  const stops: Stop[] = [];
  let at: number | undefined;
  for (let next: Line | undefined = opening; next; next = lines.next().value as Line | undefined) {
    const { line } = next;
    const text = next.text.replace(/"[^"]*"|;.*/g, '');
    const colorPart = text.split(/opacity\s*:|\}/i, 1)[0]!;
    for (const [, key = '', digits = ''] of colorPart.matchAll(/\b(index|color)\s*=\s*(\S*)/gi)) {
      const plain = digits.replace(/^[−\p{Pd}]/u, '-');
      if (!/^-?\d{1,10}$/.test(plain)) {
        throw new PaletteError(`${key}= needs a whole number, not ${cited(digits)}`, line);
      }
      const value = Number(plain);
      if (key.toLowerCase() === 'index') {
        // A rotated gradient has indices outside its 400 positions, which wrap.
        at = (((value % POSITIONS) + POSITIONS) % POSITIONS) / POSITIONS;
        continue;
      }
      if (at === undefined) throw new PaletteError('color= needs an index= before it', line);
      if (stops.length === MOST_COLORS) throw tooManyColors(line);
      const byte = (shift: number): number => ((value >> shift) & 255) / 255;
      stops.push({ at, color: [byte(0), byte(8), byte(16)] });
      at = undefined;
    }
    if (colorPart !== text) break;
  }
  if (stops.length === 0) {
    throw new PaletteError(`${cited(opening.name)} has no index= and color= pairs`, opening.line);
  }
  return { stops: stops.sort((a, b) => a.at - b.at), cyclic: true };
}
