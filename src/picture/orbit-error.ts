/** Follows single orbits in doubles, with their derivatives across the screen and the error that rounding causes. */
import { recent } from '../cache/recent.js';
import { evaluate } from '../formula/algebra.js';
import { compiled } from '../formula/compiled.js';
import { roundingAlgebra } from '../formula/derivatives.js';
import { phasesOf } from '../formula/hybrid.js';
import type { StepShape } from '../formula/step.js';
import { contains, PREV } from '../formula/tree.js';
import { NOISY_STEP } from '../kernel/endings.js';
import { directionsOf, flatten } from '../kernel/orbit.js';
import { approximate, type Complex } from '../numeric/complex.js';
import type { Axes } from './camera.js';
import { stepOf } from './dynamics.js';
import type { Dynamics } from './picture.js';

export interface OrbitError {
  /**
   * The mantissa length at which rounding would change the orbit visibly, and as much as moving its point by
   * a pixel does.
   */
  readonly bits: number;
  /** Whether the orbit converges by steps that drown in the rounding of doubles, as at a multiple root. */
  readonly stalls: boolean;
  /** Set if the orbit settles on an attracting cycle: its greatest distance from the next pixel's orbit. */
  readonly widest?: number;
}

/** An error below this share of 1 + |z| does not count, however little the neighbors' orbits differ. */
const VISIBLE = 2 ** -4;
/** Only perturbation can resolve an error ratio this large, so the orbit need not be followed further. */
const HOPELESS = 2 ** 60;
/**
 * An orbit is on a cycle if z returns within `z`. The cycle attracts if the error also returns within
 * `error`.
 */
const RETURN = { z: 2 ** -40, error: 2 ** -10 };
/** Steps that shrink, and are below this share of 1 + |z|, are taken for convergence. */
const SHORT_STEP = 2 ** -6;

/**
 * The numbers of a step lie in this order: z, its derivatives and its error; the same for prev; c and its
 * derivatives; and the inputs.
 */
function stepsOf(shape: StepShape): ((numbers: Float64Array) => void)[] {
  const directions = directionsOf(shape);
  const width = directions + 2;
  const { maps, order } = phasesOf(shape.formula);
  const steps = maps.map((formula) =>
    compiled((base, read) => {
      const algebra = roundingAlgebra(base, directions);
      const zero = base.constant(0, 0);
      const [z, prev, c] = [0, 1, 2].map((n) => {
        const [value, ...derivatives] = Array.from({ length: width }, (_, part) =>
          read(n * width + part),
        );
        return { value: value!, derivatives };
      });
      const names = new Map([
        ['z', z!],
        [PREV, prev!],
        ['c', algebra.rounded(c!)],
      ]);
      shape.inputs.forEach(({ name, real }, n) => {
        const { re, im } = read(3 * width + n);
        const value = { re, im: real ? zero.im : im };
        names.set(name, algebra.rounded({ value, derivatives: z!.derivatives.map(() => zero) }));
      });
      return [evaluate(formula, algebra, names), z!].flatMap(({ value, derivatives }) => [
        value,
        ...derivatives,
      ]);
    }),
  );
  return order.map((map) => steps[map]!);
}

const compiledSteps = recent<ReturnType<typeof stepsOf>>(16);

/** An orbit is followed for `usual` steps, and then up to `most` while its error ratio is above `suspect`. */
export interface Patience {
  readonly usual: number;
  readonly suspect: number;
  readonly most: number;
}

/** A function that follows the orbit of a point of the plane. `axes` are the steps that a pixel makes. */
export function errorFinder(
  dynamics: Dynamics,
  axes: Axes,
): (point: Complex, patience: Patience) => OrbitError {
  const { shape, values } = stepOf(dynamics);
  const steps = compiledSteps(JSON.stringify(shape), () => stepsOf(shape));
  const slopes = flatten([axes.across, axes.up].slice(0, directionsOf(shape)));
  const width = slopes.length + 4;
  const at = { error: width - 2, prev: width, c: 2 * width, inputs: 3 * width };
  const numbers = new Float64Array(at.inputs + 2 * values.length);
  numbers.set(flatten(values), at.inputs);
  const fixed = flatten([dynamics.julia ? approximate(dynamics.julia) : dynamics.z0]);
  // A map with min or floor gives whole regions the same orbit on purpose.
  const hasPlateaus = contains(
    shape.formula,
    (node) => node.kind === 'min' || (node.kind === 'call' && node.name === 'floor'),
  );
  // The sum of the parts' sizes is near enough to a modulus, and cannot overflow.
  const sizeAt = (index: number): number =>
    Math.abs(numbers[index]!) + Math.abs(numbers[index + 1]!);
  const distanceTo = (re: number, im: number): number =>
    Math.abs(numbers[0]! - re) + Math.abs(numbers[1]! - im);

  return ({ re, im }, { usual, suspect, most }) => {
    numbers.fill(0, 0, at.inputs);
    numbers.set([re, im, ...slopes], dynamics.julia ? 0 : at.c);
    numbers.set(fixed, dynamics.julia ? at.c : 0);
    const mark = { re: NaN, im: NaN, error: NaN, due: steps.length };
    let worst = 1;
    let widest = 0;
    let lastStep = 0;
    for (let count = 1; count <= most && worst < HOPELESS; count++) {
      steps[(count - 1) % steps.length]!(numbers);
      const x = numbers[0]!;
      const y = numbers[1]!;
      if (!(x * x + y * y <= dynamics.bailout * dynamics.bailout)) break;
      const scale = 1 + sizeAt(0);
      const error = sizeAt(at.error);
      const slope = Math.max(sizeAt(2), sizeAt(at.error - 2));

      if (dynamics.converge !== null) {
        const step = distanceTo(numbers[at.prev]!, numbers[at.prev + 1]!);
        const wasShort = lastStep > 0 && lastStep < SHORT_STEP * scale;
        if (wasShort && error * NOISY_STEP > Math.max(step, lastStep) && slope < lastStep)
          return { bits: Math.log2(worst), stalls: true };
        if (step < dynamics.converge) break;
        lastStep = step;
      }

      widest = Math.max(widest, slope);
      const ratio = error / Math.max(slope, VISIBLE * scale);
      if (ratio > worst && (slope > 0 || !hasPlateaus)) worst = ratio;
      // Once the neighbors are this far apart, the picture is finer than its pixels, and no rounding shows.
      if (!(slope < scale)) break;
      if (count > usual && error < suspect * slope) break;
      if (count % steps.length > 0) continue;
      const hasSettled =
        distanceTo(mark.re, mark.im) < RETURN.z * scale &&
        Math.abs(error - mark.error) < RETURN.error * (1 + error);
      if (hasSettled) return { bits: Math.log2(worst), stalls: false, widest };
      if (count >= mark.due) Object.assign(mark, { re: x, im: y, error, due: 2 * count });
    }
    return { bits: Math.log2(worst), stalls: false };
  };
}
