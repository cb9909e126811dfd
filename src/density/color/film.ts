import { copyInto, type Arena } from '../../kernel/backends/arena.js';
import type { Size } from '../../numeric/size.js';
import { MODES } from '../modes.js';
import type { DensityPicture } from '../picture.js';

/** A whole frame's hits. On a CPU the array may lie outside the arena. */
export interface Film {
  readonly mode: DensityPicture['mode'];
  readonly size: Size;
  /** A plane for each channel. A tinted mode has one plane of density, then planes of color times density. */
  readonly hits: Float32Array;
}

export function planesIn({ mode, size: { width, height }, hits }: Film): Float32Array[] {
  const pixels = width * height;
  return Array.from({ length: MODES[mode].planes }, (_, n) =>
    hits.subarray(n * pixels, (n + 1) * pixels),
  );
}

/** Groups planes that share noise. Channels are independent, but a tint's planes must stay in proportion. */
export const byChannel = <T>({ mode }: Film, planes: readonly T[]): T[][] =>
  MODES[mode].tinted ? [[...planes]] : planes.map((plane) => [plane]);

/** Reads up to `most` rows of each plane at a time into the arena. Each read overwrites the previous one. */
export function rowReader(
  arena: Arena,
  film: Film,
  most: number,
): (top: number, rows: number) => Float32Array[] {
  const [{ width }, planes] = [film.size, planesIn(film)];
  const copies = planes.map(() => arena.floats(most * width));
  return (top, rows) =>
    planes.map((plane, n) =>
      copyInto(copies[n]!, plane.subarray(top * width, (top + rows) * width)),
    );
}
