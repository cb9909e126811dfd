/** How an orbit ends. One that never does is inside the set. */
import type { Builder, Inputs } from '../language/builder.js';
import type { Mask, Vec } from '../language/values.js';
import type { State } from '../orbit.js';

/** The numbers that endings read. */
export const BOUNDS = {
  radiusSquared: 'real',
  /** log k for a map that grows as |z|^k with k > 1, and otherwise 0. */
  logDegree: 'real',
  /**
   * The pixel step up the screen over the step across it. Without a stretch it is i, or −i in a flipped view.
   */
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
  /** The state one step earlier, if the loop kept it. */
  readonly previous?: State | undefined;
  /** Stands for log z where z has overflowed. */
  readonly logarithm?: State;
}

/** What an ending derives from the last step. A kernel computes only the methods that are called. */
export interface End extends LastStep {
  /** The share of the last step that lay past the end, from 0 to 1. The count minus this is continuous. */
  overshoot(): Vec;
  /**
   * Its parts are across and up the screen. It points away from the set, and its length is 1 / the distance
   * estimate.
   */
  gradient(): [Vec, Vec];
}

export interface Ending {
  /** Whether the ending needs each state's `prev`, and the last step's `previous`. */
  readonly looksBack?: boolean;
  /** Whether an orbit goes on from z, whose |z|² is `size`. */
  continues(bounds: Inputs<typeof BOUNDS>, z: State, size: Vec): Mask;
  end(k: Builder, bounds: Inputs<typeof BOUNDS>, last: LastStep): End;
}
