/** The orbits of a reference, in big numbers. Their iteration can pause, and go on from plain data. */
import { evaluate, type Algebra } from '../../formula/algebra.js';
import { polynomialAlgebra, type Pair } from '../../formula/complex-algebra.js';
import { formulaAfter, periodOf } from '../../formula/hybrid.js';
import { asPowerMap } from '../../formula/maps.js';
import { degreeOf, polynomialOf } from '../../formula/polynomial.js';
import type { Formula } from '../../formula/tree.js';
import type { Complex, ExactComplex } from '../../numeric/complex.js';
import { Fixed } from '../../numeric/fixed.js';
import { toNumber, type Wide } from '../../numeric/wide.js';
import { bitsFactor, constantsOf } from '../../timeline/depth.js';
import type { Dynamics } from '../../timeline/frame.js';
import { BlockWriter, exponentOf, type Written } from './blocks.js';
import { isOrigin, pivotOf } from './pivot.js';

/** What determines a reference. It serves views near `center` whose pixels are 2^finest or larger. */
export interface ReferenceRequest {
  readonly dynamics: Dynamics;
  readonly center: ExactComplex;
  readonly finest: number;
}

/** A point that is yet to be written. */
interface Waypoint {
  readonly z: Pair<bigint>;
  readonly steps: number;
  /** log₂ of how far z moves with c: the product of |k·z^(k−1)|, but at least c's own 1. */
  readonly spread: number;
}

/** The center's orbit, then the pivot's in each phase, unless that is the same one. */
export interface ExactOrbit extends Written {
  /** The blocks at which the pivot's orbits start, for the phases that have been reached. */
  readonly restarts: readonly number[];
  /** The blocks in which an orbit escapes. */
  readonly escapes: readonly number[];
  /** Where to go on from. A finished orbit has none. */
  readonly next: Waypoint | undefined;
}

/** Told of the steps done, now and then. */
export type StepListener = (steps: number) => void;

const GUARD_BITS = 64;
export const MAX_STEPS = 2 ** 23;
/** A plain step shrinks δ by about 2^−this at most, so a block of eight stays within a double's range. */
const NEAR_OCTAVES = 100;
/** An orbit may end where a periodic one lies within 2^this pixels: from there it would repeat. */
const CLOSING_OCTAVES = 8;
/** A point is on the rim if |z|² is within this share of bailout². Elsewhere no skipped δ can cross it. */
const RIM = 2 ** -18;
/** The clock is read after this many steps, or sooner where long numbers make each step slow. */
const BETWEEN_LOOKS = { steps: 256, bits: 2 ** 22 };

export const isOnRim = (squaredModulus: number, bailout: number): boolean =>
  Math.abs(squaredModulus / bailout ** 2 - 1) < RIM;

export const bitsFor = ({ dynamics, finest }: ReferenceRequest): number =>
  Math.ceil(GUARD_BITS + Math.max(0, -finest) * bitsFactor(dynamics));

/** The map of a request's center, in numbers with the bits that the request needs. */
export function exactMapOf(request: ReferenceRequest): {
  formula: Formula;
  algebra: Algebra<Pair<Fixed>>;
  exact: (value: Complex | ExactComplex) => Pair<Fixed>;
  step: (z: Pair<Fixed>, stepsTaken: number) => Pair<Fixed>;
} {
  const { dynamics, center } = request;
  const formula = polynomialOf(dynamics.maps, constantsOf(dynamics))!;
  const bits = BigInt(bitsFor(request));
  const algebra = polynomialAlgebra((value) => Fixed.parse(value, bits), 0);
  const exact = ({ re, im }: Complex | ExactComplex): Pair<Fixed> => ({
    re: Fixed.parse(re, bits),
    im: Fixed.parse(im, bits),
  });
  const names = new Map(
    Object.entries(dynamics.params).map(([name, value]) => [name, exact(value)]),
  );
  names.set('k', algebra.constant(dynamics.power, 0)).set('c', exact(dynamics.julia ?? center));
  const after = formulaAfter(formula);
  return {
    formula,
    algebra,
    exact,
    step: (z, stepsTaken) => evaluate(after(stepsTaken), algebra, names.set('z', z)),
  };
}

/** Goes on from `from`, for about `seconds` or to the end. Pauses do not change the finished orbit. */
export function iterateExactly(
  request: ReferenceRequest,
  onSteps: StepListener,
  from?: ExactOrbit,
  seconds = Infinity,
): ExactOrbit {
  const deadline = performance.now() + 1000 * seconds;
  const { dynamics, center, finest } = request;
  const { formula, algebra, exact, step } = exactMapOf(request);
  const [degree, bits] = [degreeOf(formula), BigInt(bitsFor(request))];
  const stride = Math.min(BETWEEN_LOOKS.steps, Math.ceil(BETWEEN_LOOKS.bits / Number(bits)));

  const pivot = pivotOf(dynamics);
  const exactPivot = exact(pivot);
  const writer = new BlockWriter(-NEAR_OCTAVES / Math.max(1, degree - 1), from);
  const escapes = [...(from?.escapes ?? [])];
  const mayClose = !dynamics.julia && asPowerMap(formula) !== undefined;

  /** Gives the point at which time ran out, if it did. */
  function follow(start: Waypoint, phase: number): Waypoint | undefined {
    let { steps, spread } = start;
    let z = { re: new Fixed(start.z.re, bits), im: new Fixed(start.z.im, bits) };
    for (;;) {
      const { re, im } = isOrigin(pivot) ? z : algebra.subtract(z, exactPivot);
      const point = { re: re.toWide(), im: im.toWide() };
      const size = (toNumber(point.re) + pivot.re) ** 2 + (toNumber(point.im) + pivot.im) ** 2;
      const onRim = steps > 0 && isOnRim(size, dynamics.bailout);
      // Just past the radius the orbit goes on, for the neighbors that are still within it.
      const escaped = steps > 0 && !onRim && !(size <= dynamics.bailout ** 2);
      const logModulus = size > 1e-200 ? Math.log2(size) / 2 : exponentOf(point);
      const closed = mayClose && steps > 0 && logModulus < spread + finest + CLOSING_OCTAVES;
      const isLast = escaped || closed || steps === dynamics.iterations;
      writer.add(point, isLast, onRim ? marginOf(z, dynamics.bailout) : undefined);
      if (escaped) escapes.push(writer.count - 2);
      if (isLast) return undefined;
      if (steps === MAX_STEPS) {
        throw new Error(
          `the orbit of the view's center outlasts ${steps} steps, the most for a deep zoom. Lower iterations to that.`,
        );
      }
      spread = Math.max(0, spread + Math.log2(degree) + (degree - 1) * logModulus);
      z = step(z, phase + steps);
      if (++steps % stride !== 0) continue;
      onSteps(steps);
      if (performance.now() > deadline) return waypoint(z, steps, spread);
    }
  }

  const startsAtPivot =
    !dynamics.julia && dynamics.z0.re === pivot.re && dynamics.z0.im === pivot.im;
  const restarts = [...(from?.restarts ?? (startsAtPivot ? [0] : []))];
  let next = from ? from.next : waypoint(exact(dynamics.julia ? center : dynamics.z0));
  next &&= follow(next, Math.max(0, restarts.length - 1));
  while (!next && restarts.length < periodOf(formula)) {
    restarts.push(writer.count);
    next = follow(waypoint(exactPivot), restarts.length - 1);
  }
  return { ...writer.finish(), restarts, escapes, next };
}

/** |z|² − radius², exactly. */
function marginOf({ re, im }: Pair<Fixed>, radius: number): Wide {
  const { units, bits } = Fixed.parse(radius, re.bits);
  return new Fixed(re.units ** 2n + im.units ** 2n - units ** 2n, 2n * bits).toWide();
}

function waypoint({ re, im }: Pair<Fixed>, steps = 0, spread = 0): Waypoint {
  return { z: { re: re.units, im: im.units }, steps, spread };
}
