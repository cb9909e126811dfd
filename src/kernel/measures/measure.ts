/**
 * A measure is what `color.by` names: something that is found out about each orbit. This declaration
 * is all that the loops, the scene's keys, the strip and the farm know of it.
 * See docs/internals/kernels.md.
 */
import type { Formula } from '../../formula/tree.js';
import type { End } from '../endings.js';
import type { Builder } from '../language/builder.js';
import type { Vec } from '../language/values.js';
import type { Point } from '../orbit.js';

/** A number that the scene gives as `color.NAME`. It can be keyframed. */
export interface NumberSetting {
  readonly description: string;
  readonly initial: number;
  readonly range: readonly [least: number, most: number];
  /** How the setting moves between keyframes. Default: linear. */
  readonly motion?: 'geometric';
  /** Words that stand for numbers within the range. */
  readonly words?: Readonly<Record<string, number>>;
  /** Which values are compiled into a kernel of their own, where the vector's `known` holds the value. */
  readonly isCompiled?: (value: number) => boolean;
  /** True if the timeline computes the setting, and no key sets it. */
  readonly isDerived?: true;
}

/** A formula of z, c, k and `params`, which the scene gives as `color.NAME`. It is compiled like a map. */
export interface FormulaSetting {
  readonly description: string;
  readonly initial: string;
  /** Words that stand for formulas. */
  readonly formulas: Readonly<Record<string, string>>;
}

export type Setting = NumberSetting | FormulaSetting;

/** Measures may share a setting, each with an `initial` of its own. */
export type Settings = Readonly<Record<string, Setting>>;

/** The settings as a picture holds them. */
export type SettingValues<S extends Settings = Settings> = {
  readonly [Name in keyof S]: ValueOf<S[Name], number, Formula>;
};

/** The settings as a kernel sees them. */
export type SettingInputs<S extends Settings = Settings> = {
  readonly [Name in keyof S]: ValueOf<S[Name], Vec, (visit: Visit) => Point>;
};

type ValueOf<S, OfNumber, OfFormula> = S extends NumberSetting ? OfNumber : OfFormula;

/** A point of an orbit. */
export interface Visit {
  readonly z: Point;
  readonly c: Point;
  /** True if z is known to lie within the escape radius, so that its square cannot overflow. */
  readonly isWithin?: boolean;
}

/** An attracting cycle: its length, and the modulus of its derivative. */
export interface Cycle {
  readonly period: Vec;
  readonly multiplier: Vec;
}

export type Running<Part extends string = string> = Readonly<Record<Part, Vec>>;

/** What a measure carries along an orbit, and which shortcuts that allows. */
export interface Fold<S extends Settings, Part extends string> {
  readonly start: Readonly<Record<Part, number>>;
  /** Takes in z1, z2 and so on, up to the point that ends the orbit. That last point may be huge, or NaN. */
  step(k: Builder, state: Running<Part>, visit: Visit, settings: SettingInputs<S>): Running<Part>;
  /**
   * Joins two runs: the state after `earlier`, and then `steps` more steps that alone would give `later`. At
   * least one `step` always follows. With `join`, a BLA can skip steps; without it, deep orbits take every
   * one.
   */
  join?(
    k: Builder,
    runs: { earlier: Running<Part>; later: Running<Part>; steps: Vec },
    settings: SettingInputs<S>,
  ): Running<Part>;
  /**
   * How many of an orbit's last steps decide the result, within `tolerance`. Only those steps are measured,
   * and series approximation may skip the earlier ones. Default: all.
   */
  window?(settings: SettingValues<S>, tolerance: number): number;
}

export interface Measure<S extends Settings = Settings, Part extends string = string> {
  readonly settings?: S;
  /** Left out if the measure needs only the last step. */
  readonly fold?: Fold<S, Part>;
  /** The names of the numbers that the measure gives for each orbit. */
  readonly channels: readonly string[];
  /**
   * The channels' unit, if they have one. `steps` count from z0, so steps that a series skipped are added. A
   * `gradient` lies across and up the screen, in 1 / pixels, and needs derivatives.
   */
  readonly unit?: 'steps' | 'gradient';
  finish(k: Builder, end: End, state: Running<NoInfer<Part>>, settings: SettingInputs<S>): Vec[];
  /** Marks a measure of the inside, and gives its channels there. They are infinity where no cycle is found. */
  ofCycle?(cycle: Cycle): Vec[];

  /** The value that `.npy` holds, and that the measure's name has in a formula. Default: the first channel. */
  value?(k: Builder, ...channels: Vec[]): Vec;
  /**
   * The place in the palette, in passes, before `cycle` and `offset`. Here a gradient's unit of length
   * is the frame's shorter side. Without this, every point takes the palette's last color.
   */
  position?(...channels: Vec[]): Vec;
  /** For a legend: the value at each share of the bar, from 0 to 1, and the `position` of that value. Default: the share, for both. */
  legend?(
    share: number,
    frame: { iterations: number; side: number },
  ): readonly [value: number, position: number];
  /** A point's position grows as this power of the zoom. Default 0: it keeps its color. */
  readonly zoomPower?: number;
  /**
   * Whether an orbit's reflection, in the real axis or in 0, gives the same value. If so, only half is
   * sampled.
   */
  readonly isSymmetric?: boolean;
  /** Whether the measure is continuous only for a large escape radius. If so, a large radius is the default. */
  readonly isSmooth?: boolean;
  /** The default palette, if not the usual one. */
  readonly palette?: string;
}

/** Infers the types of a declaration's settings and state. */
export const measure = <const S extends Settings, Part extends string = never>(
  declaration: Measure<S, Part>,
): Measure<S, Part> => declaration;

/** The memory that means `all`: so large that 1 − 1 / ALL rounds to 1. */
export const ALL = 1e18;

/**
 * `color.memory`, with a measure's own default. By it a measure forgets an orbit's early steps: step j
 * of n has the weight w^(n−j).
 */
export const memorySetting = (initial: number): NumberSetting => ({
  description:
    "Over about how many of an orbit's last steps a measure is taken, or all. The default depends on the measure.",
  initial,
  range: [1, ALL],
  motion: 'geometric',
  words: { all: ALL },
});

/** w, from 0 at a memory of 1 to 1 at `all`. */
export const fadeOf = (k: Builder, memory: Vec): Vec => k.vec(1).sub(k.vec(1).div(memory));
