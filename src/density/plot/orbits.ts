/**
 * The orbits of a density picture, on a CPU or a GPU: when each escapes, and so how much of it is
 * plotted, and how far the plotting has come.
 */
import { norm } from '../../formula/complex-algebra.js';
import type { StepShape } from '../../formula/step.js';
import { movesOn, type Endings } from '../../kernel/endings.js';
import { kernel, type Builder, type Inputs } from '../../kernel/language/builder.js';
import type { Precision } from '../../kernel/language/program.js';
import { selectParts } from '../../kernel/language/structures.js';
import type { Int, Vec } from '../../kernel/language/values.js';
import { inCardioidOrBulb } from '../../kernel/loops/plane.js';
import { interleaveFor, sieve } from '../../kernel/loops/sieve.js';
import { hasReturned } from '../../kernel/loops/trace.js';
import {
  startState,
  stepFunction,
  withDerivativesOf,
  type Point,
  type State,
} from '../../kernel/orbit.js';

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

export const BATCH = {
  count: 'int',
  cRe: 'f64',
  cIm: 'f64',
  zRe: 'f64',
  zIm: 'f64',
  escapes: 'f64',
} as const;

export const startAt = (
  { cRe, cIm, zRe, zIm }: Inputs<typeof BATCH>,
  at: Int,
): { c: Point; z0: Point } => ({
  c: { re: cRe.load(at), im: cIm.load(at) },
  z0: { re: zRe.load(at), im: zIm.load(at) },
});

/** The first pass over a batch: fills `escapes` for up to `LIST_ITEMS` samples. */
export const escapesKernel = kernel({
  name: 'escapes',
  signature: { ...ORBITS, ...BATCH },
  precision: ({ precision }: OrbitShape) => precision,
  interleave: ({ step }, target) => interleaveFor({ step }, target),
  build(k, inputs, shape) {
    const step = orbitStep(k, inputs, shape);
    sieve(k, {
      ...inputs,
      endings: endTest(inputs, shape),
      escapeIsFinal: shape.escapeIsFinal,
      start({ at }) {
        const { c, z0 } = startAt(inputs, at);
        return { c, z: step.start(z0), bounded: shape.cardioid ? inCardioidOrBulb(c) : undefined };
      },
      step: (z, c) => step.next(z, c),
      measure: ({ count }) => [count],
      outputs: [inputs.escapes],
    });
  },
});

/** An orbit that returns to within √`returnSquared` of an earlier point is taken to be on its cycle. */
export const FOLLOWING = { ...ORBITS, returnSquared: 'real' } as const;

/** Special values of 1 / period: for a cycle that is yet to be found, and for an orbit that has none. */
const RATES = { sought: 2 ** -40, none: 2 ** -41 };

/**
 * How far an orbit has been plotted. A bounded orbit that has reached its cycle goes round the cycle once
 * more, and each of those points counts for all the visits that were still to come.
 */
export interface Progress {
  readonly z: State;
  /** The steps taken, and the step after which there is nothing left to plot. */
  readonly steps: Vec;
  readonly end: Vec;
  /** If some channel counts bounded orbits: an earlier point, its step, and 1 / period. */
  readonly cycle: { readonly mark: State; readonly since: Vec; readonly rate: Vec } | undefined;
}

export class Follower {
  private readonly step: OrbitStep;

  constructor(
    private readonly k: Builder,
    private readonly inputs: Inputs<typeof FOLLOWING>,
    private readonly shape: OrbitShape,
  ) {
    this.step = orbitStep(k, inputs, shape);
  }

  begin({ z0, escape }: Sample): Progress {
    const { k, inputs, shape } = this;
    const [z, steps] = [this.step.start(z0), k.vec(0)];
    const rate = escape.above(inputs.limit.spread()).select(RATES.sought, RATES.none);
    return {
      z,
      steps,
      end: longestOf(lengthsOf(inputs, shape, escape)),
      cycle: shape.bounded.includes(true) ? { mark: z, since: steps, rate } : undefined,
    };
  }

  /** Each step is tested, so that where a cycle is found depends on the orbit alone. */
  advance({ z: from, steps: before, end, cycle }: Progress, c: Point): Progress {
    const [z, steps] = [this.step.next(from, c), before.add(1)];
    if (!cycle) return { z, steps, end, cycle };
    const { mark, since, rate } = cycle;
    const isSought = rate.atLeast(RATES.sought).and(rate.atMost(RATES.sought));
    const found = isSought.and(hasReturned(this.k, z, mark, this.inputs.returnSquared));
    const period = steps.sub(since);
    // Brent's method: the mark moves at growing intervals, so any period eventually fits in one.
    const moved = { mark: withDerivativesOf(z), since: steps };
    return {
      z,
      steps,
      end: found.select(end.min(steps.add(period)), end),
      cycle: {
        ...selectParts(steps.atLeast(since.twice()), moved, { mark, since }),
        rate: found.select(this.k.vec(1).div(period), rate),
      },
    };
  }

  /**
   * How many visits the next point stands for, among the orbit's first `length` points less the skipped ones.
   */
  visits({ steps, end, cycle }: Progress, length: Vec): Vec {
    const { skip } = this.inputs;
    const isLive = steps.less(end);
    if (!cycle) return isLive.and(steps.atLeast(skip)).keep(1);
    const rounds = (count: Vec): Vec => count.sub(steps).sub(0.5).mul(cycle.rate).floor().max(-1);
    return isLive.keep(rounds(length).sub(rounds(skip)).max(0));
  }
}
