/**
 * Smooth colors follow an orbit to a large radius, some steps past the safe radius. An orbit that is between
 * the two radii at the iteration limit is outside the set, so it gets those extra steps as overtime.
 */
import { norm } from '../../formula/complex-algebra.js';
import type { Inputs } from '../language/builder.js';
import type { Int, Mask, Vec } from '../language/values.js';
import type { Point } from '../orbit.js';

/** The safe radius, squared, and the most steps that an orbit may take past the limit. */
export const OVERTIME = { safeSquared: 'real', overtime: 'int' } as const;

/** A loop without overtime ends every orbit at the limit. */
export type Limit = { readonly limit: Int } & Partial<Inputs<typeof OVERTIME>>;

export const lastStepOf = ({ limit, overtime }: Limit): Int =>
  overtime ? limit.add(overtime) : limit;

/** Whether an orbit that is at z after `count` steps may take another. */
export function hasTime(bounds: Limit, count: Vec, z: Point): Mask {
  const isEarly = count.less(bounds.limit.spread());
  if (!bounds.safeSquared) return isEarly;
  return isEarly.or(
    norm(z)
      .above(bounds.safeSquared)
      .and(count.less(lastStepOf(bounds).spread())),
  );
}

/** The steps to the limit, or from there on to the end of overtime. */
export function stepsLeft(bounds: Limit, count: Vec): Vec {
  const limit = bounds.limit.spread();
  return count.less(limit).select(limit, lastStepOf(bounds).spread()).sub(count);
}
