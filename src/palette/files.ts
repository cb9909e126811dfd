import { readColorTable } from './color-table.js';
import { readFractint } from './fractint.js';
import { readGimpGradient } from './gimp-gradient.js';
import { isJasc, readGimpPalette, readJasc } from './gimp-palette.js';
import { readGmt } from './gmt.js';
import { isHexList, readHexList } from './hex-list.js';
import { readKalles } from './kalles.js';
import { PaletteError, type Reading } from './lines.js';
import type { Color, Gradient } from './palette.js';
import { tabulated } from './spacing.js';
import { readUltraFractal } from './ultra-fractal.js';

/** A palette file. Each format reads it either as text or as an image. */
export interface Contents {
  text(): string;
  /** The colors along the length of an image. */
  strip(): Color[];
}

type Reader<Input> = (contents: Input, reading: Reading) => Gradient;

const text =
  (read: Reader<string>): Reader<Contents> =>
  (contents, reading) =>
    read(contents.text(), reading);

const tableOrList = text((contents, reading) =>
  isHexList(contents) ? readHexList(contents) : readColorTable(contents, reading),
);

const READERS: Readonly<Record<string, Reader<Contents>>> = {
  '.map': text(readFractint),
  '.pal': text((contents) => (isJasc(contents) ? readJasc(contents) : readFractint(contents))),
  '.ugr': text(readUltraFractal),
  '.gradient': text(readUltraFractal),
  '.ggr': text(readGimpGradient),
  '.gpl': text(readGimpPalette),
  '.cpt': text(readGmt),
  '.kfp': text(readKalles),
  '.kfr': text(readKalles),
  '.txt': tableOrList,
  '.csv': tableOrList,
  '.hex': text(readHexList),
  '.png': (contents) => tabulated(contents.strip()),
};

/** Each extension includes its dot. */
export const PALETTE_EXTENSIONS: readonly string[] = Object.keys(READERS);

/** `gradientName` picks one of a `.ugr` file's gradients; the default is its first. */
export function parsePaletteFile(
  contents: Contents,
  extension: string,
  gradientName = '',
  warn: Reading['warn'] = () => undefined,
): Gradient {
  const read = READERS[extension.toLowerCase().replace(/^\.?/, '.')];
  if (!read) throw new PaletteError(`a palette file is one of ${PALETTE_EXTENSIONS.join(' ')}`, 1);
  return read(contents, { gradientName, warn });
}
