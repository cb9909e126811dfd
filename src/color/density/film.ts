import { copyInto } from '../../kernel/backends/arena.js';
import type { Kernel } from '../../kernel/language/builder.js';
import type { Processor } from '../../kernel/backends/processor.js';
import { MODES } from '../../scene/modes/modes.js';
import type { DensityPicture, Size } from '../../timeline/frame.js';

/** A whole frame's numbers, laid out as in `.npy` output. On a CPU they lie outside the arena. */
export interface Film {
  readonly mode: DensityPicture['mode'];
  readonly size: Size;
  readonly density: Float64Array;
}

const SIGNATURE = { count: 'int', pixels: 'f64', plane: 'f64' } as const;

const planeKernel: Kernel<typeof SIGNATURE, { mode: Film['mode']; part: number }> = {
  name: 'filmPlane',
  signature: SIGNATURE,
  build(k, { count, pixels, plane }, { mode, part }) {
    k.groups(count, ({ at, index }) => {
      const first = index.mul(MODES[mode].planes);
      const value = pixels.gather(first, part);
      plane.store(at, MODES[mode].tinted && part > 0 ? value.mul(pixels.gather(first)) : value);
    });
    return undefined;
  },
};

/**
 * Reads up to `most` rows at a time into the arena, a plane for each of a pixel's numbers. A tinted
 * mode's colors come multiplied by the density, so that every plane can be averaged. Each read reuses the
 * planes of the last.
 */
export function rowReader(
  processor: Processor,
  { mode, size: { width }, density }: Film,
  most: number,
): (top: number, rows: number) => Float64Array[] {
  const { arena } = processor;
  const depth = MODES[mode].planes;
  const pixels = arena.doubles(most * width * depth);
  const planes =
    depth === 1 ? [pixels] : Array.from({ length: depth }, () => arena.doubles(most * width));
  const splits =
    depth === 1 ? [] : planes.map((_, part) => processor.load(planeKernel, { mode, part }));
  return (top, rows) => {
    copyInto(pixels, density.subarray(top * width * depth, (top + rows) * width * depth));
    splits.forEach((split, part) => split({ count: rows * width, pixels, plane: planes[part]! }));
    return planes;
  };
}
