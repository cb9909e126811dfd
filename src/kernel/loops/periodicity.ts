import { norm } from '../../formula/complex-algebra.js';
import type { Builder } from '../language/builder.js';
import type { Mask, Vec } from '../language/values.js';
import type { Point, State } from '../orbit.js';

/**
 * An orbit has settled on a cycle when it returns to within a few roundings of an earlier point. An orbit
 * that moves so slowly and still escapes would take over 10^8 steps to do so, or over 10^4 in single
 * precision. A GPU's floats follow longer orbits, so on a GPU the return must be exact.
 */
const SETTLED = { double: 2 ** -100, single: 2 ** -44 };

/** Periodicity checking: whether z has returned to an earlier point, within √`slack` if that is given. */
export function hasSettled(k: Builder, z: Point, mark: Point, slack?: Vec): Mask {
  const gap = norm({ re: z.re.sub(mark.re), im: z.im.sub(mark.im) });
  return gap.atMost(slack ?? norm(z).mul(k.target.device ? 0 : SETTLED[k.target.precision]));
}

/** As `hasSettled`, for all the state that decides an orbit's future: z, `prev` and the phase. */
export function hasReturned(
  k: Builder,
  { value, prev, phase }: State,
  mark: State,
  slack?: Vec,
): Mask {
  const tests = [hasSettled(k, value, mark.value, slack)];
  if (prev) tests.push(hasSettled(k, prev.value, mark.prev!.value, slack));
  if (phase) tests.push(phase.sub(mark.phase!).abs().less(1));
  return tests.reduce((a, b) => a.and(b));
}
