/** Where the point (z, c) lies in the frame. */
import type { Inputs } from '../../kernel/language/builder.js';
import type { Vec } from '../../kernel/language/values.js';
import type { Point } from '../../kernel/orbit.js';

/** How the mirror image of each orbit in the real axis can stand in for half of the samples. */
export type Symmetry =
  | 'none'
  /** The mirror image is plotted along with the orbit. */
  | 'orbits'
  /** The view is symmetric too, so the histogram holds only the first half of the rows or the columns. */
  | 'rows'
  | 'columns';

/**
 * `projection` has one row for the offset in pixels to the right of the frame's center, and one for the
 * offset below it. Each row holds the factors of zr, zi, cr, ci and 1.
 */
export const SCREEN = { width: 'real', height: 'real', projection: 'f64' } as const;

const ROW = 5;

export type Offsets = readonly [right: Vec, down: Vec];

/** For an orbit of c: the offsets of its point z, and then those of the mirror image if that is plotted. */
export function projector(
  { projection }: Inputs<typeof SCREEN>,
  symmetry: Symmetry,
  c: Point,
  shift?: Vec,
): (z: Point) => Offsets[] {
  const axes = [0, 1].map((axis) => {
    const factor = (n: number): Vec => projection.at(ROW * axis + n);
    const [ofRe, ofIm] = [factor(0), factor(1)];
    const moved = (offset: Vec): Vec => (shift ? offset.add(shift) : offset);
    const [even, odd] = [moved(c.re.mul(factor(2)).add(factor(4))), c.im.mul(factor(3))];
    if (symmetry === 'orbits') {
      return (z: Point) => {
        const [kept, reversed] = [z.re.mul(ofRe).add(even), z.im.mul(ofIm).add(odd)];
        return [kept.add(reversed), kept.sub(reversed)];
      };
    }
    if (symmetry === 'none') {
      const start = even.add(odd);
      return (z: Point) => [z.re.mul(ofRe).add(z.im.mul(ofIm)).add(start)];
    }
    const isMirrored = (symmetry === 'rows') === (axis === 1);
    const start = isMirrored ? moved(odd) : even;
    return (z: Point) => [(isMirrored ? z.im.mul(ofIm) : z.re.mul(ofRe)).add(start)];
  });
  return (z) => {
    const [rights, downs] = axes.map((along) => along(z));
    return rights!.map((right, n) => [right, downs![n]!]);
  };
}
