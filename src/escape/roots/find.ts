/** Finds the points to which the orbits of a Julia set converge. The view plays no part. */
import { recent } from '../../cache/recent.js';
import { evaluate } from '../../formula/algebra.js';
import { compiled, type Term } from '../../formula/compiled.js';
import type { Pair } from '../../formula/complex-algebra.js';
import { roundingAlgebra, type Dual } from '../../formula/derivatives.js';
import { phasesOf } from '../../formula/hybrid.js';
import { bindStep, type StepShape } from '../../formula/step.js';
import { PREV } from '../../formula/tree.js';
import { NOISY_STEP } from '../../kernel/endings.js';
import { flatten } from '../../kernel/orbit.js';
import { approximate, modulus, ZERO, type Complex } from '../../numeric/complex.js';
import { constantsOf } from '../../picture/depth.js';
import type { Dynamics } from '../../picture/picture.js';

export interface Root extends Complex {
  /** How far from this point the orbits that converge to the root may end. */
  readonly spread: number;
}

/** The values that decide where orbits converge. */
export type Convergence = Pick<Dynamics, 'maps' | 'power' | 'params' | 'bailout'> & {
  readonly julia: NonNullable<Dynamics['julia']>;
  readonly converge: number;
};

/**
 * A function such as the sine has infinitely many roots. The search spreads out from only this many, nearest
 * to 0 first.
 */
export const MOST_ROOTS = 40;
const MOST_STEPS = 300;
/**
 * Orbits start on spirals: `first` about 0, `near` each root, and `around` all the roots. The last has
 * `points` points for each root.
 */
const SPIRALS = {
  first: { points: 32, from: 1 / 8, to: 64 },
  near: { points: 8, from: 0.4, to: 3 },
  around: { points: 6, from: 1, to: 16 },
};
const GOLDEN_ANGLE = Math.PI * (3 - Math.sqrt(5));
/** The largest ratio between successive steps that is assumed when estimating the distance left to a root. */
const SLOWEST = 0.98;

export function distance(a: Complex, b: Complex): number {
  const re = a.re - b.re;
  const im = a.im - b.im;
  return Math.sqrt(re * re + im * im);
}

export const distanceToNearest = (point: Complex, roots: readonly Root[]): number =>
  Math.min(...roots.map((root) => (root === point ? Infinity : distance(root, point))));

/** At least the greatest distance between two roots, and at most twice that. */
export const extentOf = (roots: readonly Root[]): number =>
  2 * Math.max(...roots.map((root) => distance(root, roots[0]!)));

/** The numbers of a step lie in this order: z, prev, the step's rounding error, c, and the inputs. */
function stepsOf({ formula, inputs }: StepShape): ((numbers: Float64Array) => void)[] {
  const { maps, order } = phasesOf(formula);
  const steps = maps.map((map) =>
    compiled((base, read) => {
      const exact = (index: number): Dual<Pair<Term>> => ({
        value: read(index),
        derivatives: [base.constant(0, 0)],
      });
      const names = new Map([
        ['z', exact(0)],
        [PREV, exact(1)],
        ['c', exact(3)],
        ...inputs.map(({ name }, n) => [name, exact(4 + n)] as const),
      ]);
      const { value, derivatives } = evaluate(map, roundingAlgebra(base, 0), names);
      return [value, read(0), derivatives[0]!];
    }),
  );
  return order.map((map) => steps[map]!);
}

const compiledSteps = recent<ReturnType<typeof stepsOf>>(4);

/** A function that gives the root to which a point's orbit converges, if it does. */
function follower(dynamics: Convergence): (start: Complex) => Root | undefined {
  const { shape, values } = bindStep(dynamics.maps, constantsOf(dynamics));
  const steps = compiledSteps(JSON.stringify(shape), () => stepsOf(shape));
  const numbers = Float64Array.from(
    flatten([ZERO, ZERO, ZERO, approximate(dynamics.julia), ...values]),
  );
  const sizeOf = (re: number, im: number): number => Math.abs(re) + Math.abs(im);
  return (start) => {
    numbers.set([start.re, start.im, 0, 0]);
    let lastStep = 0;
    for (let count = 0; count < MOST_STEPS; count++) {
      steps[count % steps.length]!(numbers);
      const re = numbers[0]!;
      const im = numbers[1]!;
      if (!(re * re + im * im <= dynamics.bailout * dynamics.bailout)) return undefined;
      const step = sizeOf(re - numbers[2]!, im - numbers[3]!);
      // At a multiple root, rounding would scatter the later points, as if over several roots.
      const noise = sizeOf(numbers[4]!, numbers[5]!) * NOISY_STEP;
      if (count > 0 && step < Math.max(dynamics.converge, noise)) {
        // The steps still to come sum as a geometric series.
        const ratio = Math.min(SLOWEST, step / lastStep || 0);
        const remaining = (Math.max(step, dynamics.converge) * ratio) / (1 - ratio);
        return { re, im, spread: 2 * remaining + Math.max(noise, dynamics.converge) };
      }
      lastStep = step;
    }
    return undefined;
  };
}

/** The roots that a search finds, nearest to 0 first. */
export function findRoots(dynamics: Convergence): Root[] {
  const follow = follower(dynamics);
  const roots: Root[] = [];
  let angle = 0;

  function search(about: Complex, unit: number, { points, from, to }: typeof SPIRALS.first): void {
    for (let n = 0; n < points; n++) {
      const radius = unit * from * Math.exp((Math.log(to / from) * n) / (points - 1));
      angle += GOLDEN_ANGLE;
      const end = follow({
        re: about.re + radius * Math.cos(angle),
        im: about.im + radius * Math.sin(angle),
      });
      if (end && roots.every((root) => distance(root, end) > root.spread + end.spread))
        roots.push(end);
    }
    roots.sort((a, b) => modulus(a) - modulus(b));
  }

  search(ZERO, 1, SPIRALS.first);
  const searched = new Set<Root>();
  const unsearched = (): Root | undefined => roots.find((root) => !searched.has(root));
  for (let root = unsearched(); root && searched.size < MOST_ROOTS; root = unsearched()) {
    searched.add(root);
    if (roots.length > 1) search(root, distanceToNearest(root, roots), SPIRALS.near);
    else search(root, 1 + modulus(root), SPIRALS.first);
    // Each basin of a polynomial's root reaches infinity, so it crosses any circle around all the roots.
    if (!unsearched())
      search(root, extentOf(roots), {
        ...SPIRALS.around,
        points: SPIRALS.around.points * roots.length,
      });
  }
  return roots;
}
