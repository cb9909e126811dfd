/** The orbits of a density picture, as the loops of the CPU and the GPU both follow them. */
import { norm } from '../../formula/complex-algebra.js';
import type { StepShape } from '../../formula/step.js';
import { movesOn } from '../../kernel/endings/converge.js';
import type { Endings } from '../../kernel/endings/table.js';
import type { Builder, Inputs } from '../../kernel/language/builder.js';
import type { Precision } from '../../kernel/language/precision.js';
import type { Vec } from '../../kernel/language/values.js';
import { startState, stepFunction, type Point, type State } from '../../kernel/orbit.js';

export interface OrbitShape {
  readonly precision: Precision;
  readonly step: StepShape;
  readonly escapeIsFinal: boolean;
  readonly cardioid: boolean;
  readonly converges: boolean;
  /** For each channel, whether it counts the bounded orbits and not the escaping ones. */
  readonly bounded: readonly boolean[];
}

export const ORBITS = {
  radiusSquared: 'real',
  convergeSquared: 'real',
  limit: 'int',
  skip: 'real',
  /** The step's values, flattened. */
  inputs: 'f64',
  /** Each channel's iterations, then its least iterations. */
  channels: 'f64',
} as const;

export interface Sample {
  readonly c: Point;
  readonly z0: Point;
  readonly weight: Vec;
  /** The step at which the orbit escapes, or a number above the limit if it does not. */
  readonly escape: Vec;
}

export interface OrbitStep {
  start(z0: Point): State;
  next(z: State, c: Point): State;
}

export function orbitStep(
  k: Builder,
  { inputs }: Inputs<typeof ORBITS>,
  shape: OrbitShape,
): OrbitStep {
  const step = stepFunction(k, shape.step, inputs, 0);
  return {
    start: (value) => startState(k, shape.step, { value, derivatives: [] }, shape.converges),
    next: (z, c) => step(z, { value: c, derivatives: [] }),
  };
}

/** How far each channel follows an orbit that escapes at step `count`: 0 if the channel ignores the orbit. */
export function lengthsOf(
  { channels }: Inputs<typeof ORBITS>,
  shape: OrbitShape,
  count: Vec,
): Vec[] {
  return shape.bounded.map((bounded, n) => {
    const [limit, least] = [channels.at(2 * n), channels.at(2 * n + 1)];
    return bounded
      ? count.above(limit).keep(limit)
      : count.atMost(limit).and(count.atLeast(least)).keep(count);
  });
}

export const longestOf = (lengths: readonly Vec[]): Vec => lengths.reduce((a, b) => a.max(b));

/** An orbit that converges is plotted as one that escapes there. */
export const endTest = (
  bounds: Inputs<typeof ORBITS>,
  { converges }: OrbitShape,
): Pick<Endings, 'continues'> => ({
  continues(z, size = norm(z.value)) {
    const within = size.atMost(bounds.radiusSquared);
    return converges ? within.and(movesOn(bounds, z)) : within;
  },
});
