/**
 * How an orbit ends: by passing the escape radius, or by converging. One that never ends is inside the
 * set.
 */
import { minus, norm } from '../formula/complex-algebra.js';
import { dualAlgebra } from '../formula/derivatives.js';
import type { Builder, Inputs } from './language/builder.js';
import { largest, log } from './language/elementary.js';
import { mapParts, selectParts } from './language/structures.js';
import type { Mask, Vec } from './language/values.js';
import { vectorAlgebra, type Point, type State } from './orbit.js';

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

/** A float can hold a z whose square overflows, so z is scaled by this before it is squared. */
const SINGLE_SHRINK = 2 ** -40;

/** Past this |z|², the products in a slope would overflow. */
const LARGEST_SIZE = { double: 1e303, single: 1e30 };

/** An orbit's last point and its derivatives, shrunk if need be, with that point's |z|². */
interface LastPoint {
  readonly state: State;
  readonly size: Vec;
  /** log(|z|² + term), for the z that is not shrunk. */
  readonly logOfSizePlus: (term: number) => Vec;
}

/** A z = e^w that has overflowed is divided by itself, which leaves 1, with the derivatives of w. */
function unlessOverflowed(k: Builder, plain: LastPoint, w: State): LastPoint {
  const most = LARGEST_SIZE[k.target.precision];
  const fits = plain.size.atMost(most);
  const divided = { value: { re: k.vec(1), im: k.vec(0) }, derivatives: w.derivatives };
  const logOfSize = w.value.re.twice().clamp(Math.log(most), largest(k));
  return {
    state: selectParts(fits, plain.state, divided),
    size: fits.select(plain.size, 1),
    logOfSizePlus: (term) => fits.select(plain.logOfSizePlus(term), logOfSize),
  };
}

function lastPoint(k: Builder, { state, after, logarithm }: LastStep): LastPoint {
  const shrink = k.isSingle ? SINGLE_SHRINK : 1;
  const { value, derivatives } = state;
  const shrunk = mapParts({ value, derivatives }, (part) => part.mul(shrink));
  const size = k.isSingle ? norm(shrunk.value) : after;
  const plain: LastPoint = {
    state: shrunk,
    size,
    logOfSizePlus: (term) =>
      log(size.clamp(0, largest(k)).add(term * shrink ** 2)).sub(2 * Math.log(shrink)),
  };
  return logarithm ? unlessOverflowed(k, plain, logarithm) : plain;
}

/**
 * The part of the last step that lay beyond the radius, measured in log log |z|.
 * That is continuous across count bands for any map; for z^k + c a whole step measures log k.
 */
function overshoot(k: Builder, last: LastStep, radiusSquared: Vec): Vec {
  const level = (size: Vec): Vec => log(size.clamp(0, largest(k)).add(Math.E));
  const [from, to] = [level(last.before), lastPoint(k, last).logOfSizePlus(Math.E)];
  const beyond = log(to.div(level(radiusSquared))).div(log(to.div(from)));
  return beyond.clamp(0, 1);
}

/** For a holomorphic map, the derivative up the screen is the one across it times the ratio of the axes. */
function upward({ re, im }: Point, bounds: Inputs<typeof BOUNDS>): Point {
  const { upOverAcrossRe: shear, upOverAcrossIm: turn } = bounds;
  // A derivative may be infinite, and 0 times infinity is NaN.
  const isSheared = shear.abs().above(0);
  return {
    re: isSheared.keep(re.mul(shear)).sub(im.mul(turn)),
    im: isSheared.keep(im.mul(shear)).add(re.mul(turn)),
  };
}

/**
 * The gradient of log log |z| on the screen, in units of the derivatives. It points away from the set,
 * and its length is the reciprocal of the estimated distance to it.
 */
function gradient(k: Builder, last: LastStep, bounds: Inputs<typeof BOUNDS>): [Vec, Vec] {
  const { state, size, logOfSizePlus } = lastPoint(k, last);
  const { value: z, derivatives } = state;
  const along = derivatives[0]!;
  const up = derivatives[1] ?? upward(along, bounds);
  const scale = k.vec(2).div(size.mul(logOfSizePlus(1)));
  const steepest = Math.sqrt(largest(k));
  const [u, v] = [along, up].map(({ re, im }) =>
    z.re.mul(scale).mul(re).add(z.im.mul(scale).mul(im)),
  ) as [Vec, Vec];
  if (!k.isSingle) return [u.clamp(-steepest, steepest), v.clamp(-steepest, steepest)];
  // Where a derivative has overflowed a float, the slope's direction is in effect random. So z's is used.
  const [isKnown, toSteepest] = [u.abs().add(v.abs()).less(steepest), k.vec(1e9).div(size.sqrt())];
  return [isKnown.select(u, z.re.mul(toSteepest)), isKnown.select(v, z.im.mul(toSteepest))];
}

/** An orbit ends when it passes the escape radius. */
export const escape: Ending = {
  // NaN fails the comparison, so it counts as an escape.
  continues: ({ radiusSquared }, _, size) => size.atMost(radiusSquared),
  end: (k, bounds, last) => ({
    ...last,
    overshoot: () => overshoot(k, last, bounds.radiusSquared),
    gradient: () => gradient(k, last, bounds),
  }),
};

/** A step shorter than this share of z is mostly rounding, and may be 0. */
const SHORTEST_STEP = 2 ** -47;

/**
 * A step counts as noise if it is shorter than this times its rounding error, in units of a double's
 * roundoff.
 */
export const NOISY_STEP = 2 ** -41;

const stepSquared = ({ value, prev }: State): Vec => norm(minus(value, prev!.value));

export const movesOn = ({ convergeSquared }: { convergeSquared: Vec }, state: State): Mask =>
  stepSquared(state).atLeast(convergeSquared);

/** w at a state, in the form of an escaping orbit's last step. */
function inverted(k: Builder, state: State, count: Vec, before: Vec): LastStep {
  const algebra = dualAlgebra(vectorAlgebra(k), state.derivatives.length);
  const shortest = norm(state.value)
    .add(1)
    .mul(SHORTEST_STEP ** 2);
  return {
    count,
    before,
    after: k.vec(1).div(stepSquared(state).add(shortest)),
    state: algebra.reciprocal(algebra.subtract(state, state.prev!)),
  };
}

/**
 * An orbit ends when it takes a step shorter than ε. That is the escape of w = 1/(z − prev) past the
 * radius 1/ε, so its smooth count and its distance estimate are those of w.
 */
const converge: Ending = {
  looksBack: true,
  continues: movesOn,
  end(k, bounds, last) {
    const { count, state, previous } = last;
    const ofW = { ...bounds, radiusSquared: k.vec(1).div(bounds.convergeSquared) };
    // No step led to z0, so an orbit of one step has no earlier w.
    const hasTwoSteps = count.above(1);
    const earlier = inverted(k, previous!, count, k.vec(0));
    const latest = inverted(k, state, count, hasTwoSteps.keep(earlier.after));
    const [from, to] = [escape.end(k, ofW, earlier), escape.end(k, ofW, latest)];
    const overshoot = (): Vec => to.overshoot();
    return {
      ...last,
      overshoot,
      // The two steps' estimates differ a little, so they are blended as the count is.
      gradient() {
        const share = hasTwoSteps.keep(overshoot());
        const [u, v] = to.gradient();
        const [earlierU, earlierV] = from.gradient();
        return [u.add(earlierU.sub(u).mul(share)), v.add(earlierV.sub(v).mul(share))];
      },
    };
  },
};

/** Every way in which an orbit can end. */
const ENDINGS = { escape, converge };

export type EndingName = keyof typeof ENDINGS;

/** Several endings combined: an orbit ends by the first one that applies. */
export interface Endings {
  readonly looksBack: boolean;
  continues(z: State, size?: Vec): Mask;
  end(last: LastStep): End;
}

export function endingsOf(
  k: Builder,
  bounds: Inputs<typeof BOUNDS>,
  names: readonly EndingName[],
): Endings {
  const endings = names.map((name) => ENDINGS[name]);
  return {
    looksBack: endings.some(({ looksBack }) => looksBack),
    continues: (z, size = norm(z.value)) =>
      endings.map((ending) => ending.continues(bounds, z, size)).reduce((a, b) => a.and(b)),
    end(last) {
      const ends = endings.map((ending) => ending.end(k, bounds, last));
      const ofFirst = <T>(ask: (end: End) => T): T =>
        ends
          .map(ask)
          .reduceRight((later, answer, n) =>
            selectParts(endings[n]!.continues(bounds, last.state, last.after), later, answer),
          );
      return {
        ...last,
        overshoot: () => ofFirst((end) => end.overshoot()),
        gradient: () => ofFirst((end) => end.gradient()),
      };
    },
  };
}
