import { norm } from '../../../formula/complex-algebra.js';
import type { Builder } from '../../language/builder.js';
import type { Mask } from '../../language/values.js';
import type { Point } from '../../orbit.js';

/**
 * An orbit has settled on a cycle when it returns to within a few roundings of an earlier point.
 * One that creeps so slowly, and still escapes, would take over 10^8 steps to do so; in
 * single precision, over 10^4.
 */
const SETTLED = { double: 2 ** -100, single: 2 ** -44 };

/** Periodicity checking: whether z has come back to an earlier point of its orbit. */
export function hasSettled(k: Builder, z: Point, mark: Point): Mask {
  const gap = norm({ re: z.re.sub(mark.re), im: z.im.sub(mark.im) });
  return gap.atMost(norm(z).mul(SETTLED[k.target.precision]));
}
