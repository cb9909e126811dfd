/** How an orbit ends. One that never does is inside the set. */
import type { Builder, Inputs } from '../language/builder.js';
import type { Mask, Vec } from '../language/values.js';
import type { State } from '../orbit.js';

/** The numbers that endings read. */
export const BOUNDS = {
  radiusSquared: 'real',
  /** log k for a map that grows as |z|^k with k > 1, and otherwise 0. */
  logDegree: 'real',
  /** The step up the screen over the step across it: i, or −i in a flipped view, unless it is stretched. */
  upOverAcrossRe: 'real',
  upOverAcrossIm: 'real',
  /** ε², for orbits that end by a step shorter than ε. */
  convergeSquared: 'real',
} as const;

/** What a loop knows of an orbit at the step where it ended. */
export interface LastStep {
  readonly count: Vec;
  /** |z|² one step earlier, and at the end. */
  readonly before: Vec;
  readonly after: Vec;
  /** z and its derivatives at the end. */
  readonly state: State;
  /** The same one step earlier, if the loop looked back. */
  readonly previous?: State | undefined;
  /** Stands for log z where z has overflowed. */
  readonly logarithm?: State;
}

/** What an ending makes of the last step. Only what is called is computed. */
export interface End extends LastStep {
  /** The share of the step that lay past the end, from 0 to 1. Less this, a count is continuous. */
  overshoot(): Vec;
  /** Across and up the screen. It points away from the set, and is 1 / the distance estimate long. */
  gradient(): [Vec, Vec];
}

export interface Ending {
  /** Whether it needs each state's `prev`, and the last step's `previous`. */
  readonly looksBack?: boolean;
  /** Whether an orbit goes on from z, whose |z|² is `size`. */
  continues(bounds: Inputs<typeof BOUNDS>, z: State, size: Vec): Mask;
  end(k: Builder, bounds: Inputs<typeof BOUNDS>, last: LastStep): End;
}
