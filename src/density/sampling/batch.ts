/** A picture's samples in an arena, a batch at a time. */
import { OVERRUN, type Arena } from '../../kernel/backends/arena.js';
import { LIST_ITEMS } from '../../kernel/language/bundles.js';
import { approximate, ZERO } from '../../numeric/complex.js';
import type { DensityPicture } from '../picture.js';

export const BATCH_SAMPLES = LIST_ITEMS;

type Column = 'cRe' | 'cIm' | 'zRe' | 'zIm' | 'weights' | 'cells' | 'escapes';

export interface SampleBatch extends Readonly<Record<Column, Float64Array>> {
  /** The columns among cRe, cIm, zRe and zIm that are sampled. They lie `pitch` numbers apart. */
  readonly axes: readonly Float64Array[];
  readonly pitch: number;
}

/** Whichever of c and z0 the picture does not sample is filled in with its fixed value. */
export function allocateBatch(arena: Arena, { dynamics, sampling }: DensityPicture): SampleBatch {
  const pitch = BATCH_SAMPLES + OVERRUN + 8;
  const [all, c] = [arena.doubles(4 * pitch), dynamics.julia ? approximate(dynamics.julia) : ZERO];
  const [cRe, cIm, zRe, zIm] = [c.re, c.im, dynamics.z0.re, dynamics.z0.im].map((value, n) =>
    all.subarray(n * pitch, (n + 1) * pitch).fill(value),
  ) as [Float64Array, Float64Array, Float64Array, Float64Array];
  const axes = [...(sampling.c ? [cRe, cIm] : []), ...(sampling.z0 ? [zRe, zIm] : [])];
  const column = (): Float64Array => arena.doubles(BATCH_SAMPLES);
  return { cRe, cIm, zRe, zIm, axes, pitch, weights: column(), cells: column(), escapes: column() };
}
