/** What the staged kernels take, and the orbits that they hand to one another. */
import type { KernelArray } from '../../language/arrays.js';
import { MAX_LANES, type Builder, type Inputs } from '../../language/builder.js';
import { List, LIST_ITEMS } from '../../language/bundles.js';
import { exponentOf, powerOfTwo } from '../../language/elementary.js';
import type { Int, Vec } from '../../language/values.js';
import type { Carried, Measurer } from '../../measures/measurer.js';
import { norm } from '../../../formula/complex-algebra.js';
import type { Point } from '../../orbit.js';
import { screenAxes, zeroLike } from '../deep/lane.js';
import type { Scaled } from '../deep/scaled.js';
import { MEASURING, PLANE, SAMPLES, type PlaneShape } from '../escape/plane.js';

/** Its step is z^degree + c. */
export interface StagedShape extends PlaneShape {
  readonly degree: number;
}

/** The plane's origin and axes are offsets from the reference, in units of 2^unit; `fixed` is its c. */
export const STAGED_PLANE = {
  ...PLANE,
  ...MEASURING,
  unit: 'real',
  /** The limit, which may be past an int. */
  iterations: 'real',
  blocks: 'f64',
  leaps: 'f64',
  /** What the measures make of each leap's points after its first. */
  summaries: 'f64',
  /** log₂ of a pixel's size, and of the least spread at which doubles can do without the reference. */
  pixelOctave: 'real',
  leastSpread: 'real',
} as const;

export const STAGED = {
  ...STAGED_PLANE,
  ...SAMPLES,
  /** Lists of `Handed` orbits: `taken` of them to go on with, and room for those that are handed on. */
  from: 'f64',
  taken: 'int',
  to: 'f64',
  /** One number, to which each orbit that reaches the limit adds 1. */
  undecided: 'f64',
} as const;

export type Staged = Inputs<typeof STAGED>;

/** An orbit that is measured from 0, and so has no place on the reference. */
export interface Handed {
  readonly index: Vec;
  readonly count: Vec;
  /** Its e, in the plane's units. */
  readonly offset: Point;
  readonly z: Scaled;
  readonly derivatives: Scaled;
  /** log₂ of how far z lies from the next pixel's, roughly. */
  readonly spread: Vec;
  /** The count before which it needs the reference, whatever its spread. */
  readonly hold: Vec;
  /** Of the points before z. */
  readonly carried: Carried;
}

export const HANDED_PITCH = LIST_ITEMS + MAX_LANES + 8;

/** The numbers of a `Handed` orbit with a derivative, but for those that it carries. */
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
