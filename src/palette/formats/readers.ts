/** The formats of palette file, by extension. */
import { tabulated, type Color, type Gradient } from '../palette.js';
import { readColorTable } from './color-table.js';
import { readFractint, readKallesPalette, readUltraFractal } from './fractal-programs.js';
import { readGmt } from './gmt.js';
import { isHexList, readHexList } from './hex-list.js';
import { isJasc, readGimpGradient, readGimpPalette, readJasc } from './paint-programs.js';
import { PaletteError, type PaletteReading } from './reading.js';

/** A palette file. Each format reads it either as text or as an image. */
export interface Contents {
  text(): string;
  /** The colors along the length of an image. */
  strip(): Color[];
}

type Reader<Input> = (contents: Input, reading: PaletteReading) => Gradient;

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
  '.kfp': text(readKallesPalette),
  '.kfr': text(readKallesPalette),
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
  warn: PaletteReading['warn'] = () => undefined,
): Gradient {
  const read = READERS[extension.toLowerCase().replace(/^\.?/, '.')];
  if (!read) throw new PaletteError(`a palette file is one of ${PALETTE_EXTENSIONS.join(' ')}`, 1);
  return read(contents, { gradientName, warn });
}
