/** What the staged kernels take, and the orbits that they hand to one another. */
import { norm } from '../../../formula/complex-algebra.js';
import type { KernelArray } from '../../../kernel/language/arrays.js';
import { MAX_LANES, type Builder, type Inputs } from '../../../kernel/language/builder.js';
import { exponentOf, powerOfTwo } from '../../../kernel/language/elementary.js';
import { List, LIST_ITEMS } from '../../../kernel/language/structures.js';
import type { Int, Vec } from '../../../kernel/language/values.js';
import { SAMPLES, type PlaneShape } from '../../../kernel/loops/plane.js';
import type { Carried, Measurer } from '../../../kernel/measures/measurer.js';
import type { Point } from '../../../kernel/orbit.js';
import { OFFSET_PLANE, screenAxes } from '../offsets.js';
import { zeroLike, type Scaled } from '../scaled.js';

/** The step is z^degree + c. */
export interface StagedShape extends PlaneShape {
  readonly degree: number;
}

export const STAGED_PLANE = {
  ...OFFSET_PLANE,
  /** The iteration limit, which may be too large for an int. */
  iterations: 'real',
  blocks: 'f64',
  leaps: 'f64',
  /** The measures' summary of each leap's points after its first. */
  summaries: 'f64',
  /** log₂ of a pixel's size, and of the least spread at which doubles can do without the reference. */
  pixelOctave: 'real',
  leastSpread: 'real',
} as const;

export const STAGED = {
  ...STAGED_PLANE,
  ...SAMPLES,
  /**
   * Lists of `Handed` orbits: `from` holds `taken` orbits to continue, and `to` receives the orbits handed
   * on.
   */
  from: 'f64',
  taken: 'int',
  to: 'f64',
  /** One number, to which each orbit that reaches the limit adds 1. */
  undecided: 'f64',
} as const;

export type Staged = Inputs<typeof STAGED>;

/** An orbit on its way between kernels. Its z is measured from 0, so it has no place on the reference. */
export interface Handed {
  readonly index: Vec;
  readonly count: Vec;
  /** The offset e of the orbit's c from the reference's, in the plane's units. */
  readonly offset: Point;
  readonly z: Scaled;
  readonly derivatives: Scaled;
  /** log₂ of how far z lies from the next pixel's, roughly. */
  readonly spread: Vec;
  /** Before this count, the orbit needs the reference whatever its spread. */
  readonly hold: Vec;
  /** The measures' state, over the points before z. */
  readonly carried: Carried;
}

export const HANDED_PITCH = LIST_ITEMS + MAX_LANES + 8;

/** How many numbers a `Handed` orbit with a derivative holds, not counting `carried`. */
export const HANDED_PARTS = 12;

export function handedList(
  k: Builder,
  plane: Staged,
  [shape, measurer]: readonly [StagedShape, Measurer],
  array: KernelArray,
  length: Int,
): List<Handed> {
  const zero = k.vec(0);
  const like: Handed = {
    ...{ index: zero, count: zero, offset: { re: zero, im: zero }, spread: zero, hold: zero },
    z: { points: [{ re: zero, im: zero }], exponent: zero },
    derivatives: zeroLike(k, screenAxes(plane, shape)),
    carried: measurer.start(),
  };
  const list = new List(k, HANDED_PITCH, { like, array });
  list.length.set(length);
  return list;
}

export function addUndecided(k: Builder, { undecided }: Staged, more: Int): void {
  undecided.store(k.int(0), undecided.at(0).add(more.spread()));
}

/** log₂ x to within 0.05, by a straight line between powers of two. */
export function roughLog2(x: Vec): Vec {
  const whole = exponentOf(x);
  return whole.add(x.mul(powerOfTwo(whole.neg().max(-1023)))).sub(0.96);
}

export const roughSize = ({ points, exponent }: Scaled): Vec =>
  roughLog2(norm(points[0]!)).mul(0.5).add(exponent);
