/**
 * How far an orbit has been plotted. A bounded orbit that has reached its cycle goes round the cycle once
 * more, and each of those points counts for all the visits that were still to come.
 */
import type { Builder, Inputs } from '../../kernel/language/builder.js';
import { selectParts } from '../../kernel/language/structures.js';
import type { Vec } from '../../kernel/language/values.js';
import { hasReturned } from '../../kernel/loops/periodicity.js';
import { withDerivativesOf, type Point, type State } from '../../kernel/orbit.js';
import {
  lengthsOf,
  longestOf,
  ORBITS,
  orbitStep,
  type OrbitShape,
  type OrbitStep,
  type Sample,
} from './orbits.js';

/** An orbit that returns to within √`returnSquared` of an earlier point is taken to be on its cycle. */
export const FOLLOWING = { ...ORBITS, returnSquared: 'real' } as const;

/** Special values of 1 / period: for a cycle that is yet to be found, and for an orbit that has none. */
const RATES = { sought: 2 ** -40, none: 2 ** -41 };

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
