/**
 * A frame spends its time waiting for texels, so each texel is one word: the square roots of its red, green
 * and blue light. The root spaces the steps as the eye does, at about an eighth of an 8-bit level. If a strip
 * has alpha, each texture is followed by a second of the same size, which holds the alpha.
 *
 * Colors that follow a fit are painted twice, and a texel then has a word for each painting.
 */
import { aligned } from '../../../kernel/backends/arena.js';
import { BLOCK_ALIGNMENT } from '../../../kernel/backends/heap.js';
import { MAX_LANES } from '../../../kernel/language/builder.js';
import type { Vec } from '../../../kernel/language/values.js';
import { pow } from '../../../numeric/pow.js';

export const WORD_BYTES = 4;

export interface TexelFormat {
  readonly hasAlpha: boolean;
  readonly paintings: 1 | 2;
}

const FIELDS = [
  { shift: 0, bits: 11 },
  { shift: 11, bits: 11 },
  { shift: 22, bits: 10 },
];

/** The square of each of `rootsOf` at its brightest. */
export const TEXEL_WHITE = FIELDS.map(({ bits }) => (pow(2, bits) - 1) ** 2);

export const ALPHA_OPAQUE = 2 ** 16 - 1;

/**
 * The stride from one row to the next, in words. A row has an extra texel at each end, where the strip
 * wraps.
 */
export const rowLength = (columns: number, { paintings }: TexelFormat): number =>
  aligned((columns + 2 + MAX_LANES) * paintings, BLOCK_ALIGNMENT / WORD_BYTES);

export const textureWords = (rows: number, columns: number, format: TexelFormat): number =>
  (format.hasAlpha ? 2 : 1) * rows * rowLength(columns, format);

/** The word of a color, and that of its alpha if it has one. */
export function texelsOf(light: readonly Vec[]): Vec[] {
  const alpha = light[FIELDS.length]?.clamp(0, 1).mul(ALPHA_OPAQUE).toBits(0);
  const color = FIELDS.map(({ shift, bits }, channel) =>
    light[channel]!.clamp(0, 1)
      .sqrt()
      .mul(pow(2, bits) - 1)
      .toBits(shift),
  ).reduce((a, b) => a.apply('bitOr', b));
  return alpha ? [color, alpha] : [color];
}

/** The roots of a texel's light. */
export const rootsOf = (texel: Vec): Vec[] =>
  FIELDS.map(({ shift, bits }) => texel.bitsAt(shift, bits));

export const alphaIn = (texel: Vec): Vec => texel.bitsAt(0, 16);
