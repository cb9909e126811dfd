// The colors of Kalles Fraktaler's .kfp and .kfr.
import { between, halfWave } from './blends.js';
import {
  cited,
  linesOf,
  MOST_COLORS,
  PaletteError,
  tooManyColors,
  type Line,
  type Reading,
} from './lines.js';
import { scaled } from './numbers.js';
import type { Gradient, Rgb } from './palette.js';
import { sampled } from './spacing.js';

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
    scaled([byte(3 * n + 2), byte(3 * n + 1), byte(3 * n)], 255, line),
  );
}

export function readKalles(contents: string, { warn }: Reading): Gradient {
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
  return sampled((position) => {
    const along = position * keys.length;
    const index = Math.floor(along);
    return between(keys[index]!, keys[(index + 1) % keys.length]!, halfWave(along - index));
  }, true);
}
