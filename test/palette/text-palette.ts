import { parsePaletteFile } from '../../src/palette/formats/readers.js';

/** The gradient in a palette file that holds `text`. */
export const parsePaletteText = (text: string, extension: string, name?: string) =>
  parsePaletteFile({ text: () => text, strip: () => [] }, extension, name);
