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

/** How to step an orbit's numbers, where its error and prev lie among them, and when it ends. */
interface Orbit extends Pick<Dynamics, 'bailout' | 'converge'> {
  readonly steps: readonly ((numbers: Float64Array) => void)[];
  readonly errorAt: number;
  readonly prevAt: number;
  readonly hasPlateaus: boolean;
}

const { abs, log2, max } = Math;

/** The sum of a number's parts' sizes stands for its modulus, since it is near enough and cannot overflow. */
function follow(
  orbit: Orbit,
  numbers: Float64Array,
  { usual, suspect, most }: Patience,
): OrbitError {
  const { steps, errorAt, prevAt, bailout, converge, hasPlateaus } = orbit;
  const phases = steps.length;
  let markX = NaN;
  let markY = NaN;
  let markError = NaN;
  let markDue = phases;
  let worst = 1;
  let widest = 0;
  let lastStep = 0;
  for (let count = 1; count <= most && worst < HOPELESS; count++) {
    steps[(count - 1) % phases]!(numbers);
    const x = numbers[0]!;
    const y = numbers[1]!;
    if (!(x * x + y * y <= bailout * bailout)) break;
    const scale = 1 + (abs(x) + abs(y));
    const error = abs(numbers[errorAt]!) + abs(numbers[errorAt + 1]!);
    const slope = max(
      abs(numbers[2]!) + abs(numbers[3]!),
      abs(numbers[errorAt - 2]!) + abs(numbers[errorAt - 1]!),
    );

    if (converge !== null) {
      const step = abs(x - numbers[prevAt]!) + abs(y - numbers[prevAt + 1]!);
      const wasShort = lastStep > 0 && lastStep < SHORT_STEP * scale;
      if (wasShort && error * NOISY_STEP > max(step, lastStep) && slope < lastStep)
        return { bits: log2(worst), stalls: true };
      if (step < converge) break;
      lastStep = step;
    }

    widest = max(widest, slope);
    const ratio = error / max(slope, VISIBLE * scale);
    if (ratio > worst && (slope > 0 || !hasPlateaus)) worst = ratio;
    // Once the neighbors are this far apart, the picture is finer than its pixels, and no rounding shows.
    if (!(slope < scale)) break;
    if (count > usual && error < suspect * slope) break;
    if (count % phases > 0) continue;
    const hasSettled =
      abs(x - markX) + abs(y - markY) < RETURN.z * scale &&
      abs(error - markError) < RETURN.error * (1 + error);
    if (hasSettled) return { bits: log2(worst), stalls: false, widest };
    if (count < markDue) continue;
    markX = x;
    markY = y;
    markError = error;
    markDue = 2 * count;
  }
  return { bits: log2(worst), stalls: false };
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
  const start = new Float64Array(at.inputs + 2 * values.length);
  const pointAt = dynamics.julia ? 0 : at.c;
  start.set(slopes, pointAt + 2);
  start.set(flatten([dynamics.julia ? approximate(dynamics.julia) : dynamics.z0]), at.c - pointAt);
  start.set(flatten(values), at.inputs);
  // A map with min or floor gives whole regions the same orbit on purpose.
  const hasPlateaus = contains(
    shape.formula,
    (node) => node.kind === 'min' || (node.kind === 'call' && node.name === 'floor'),
  );
  const { bailout, converge } = dynamics;
  const orbit = { steps, errorAt: at.error, prevAt: at.prev, bailout, converge, hasPlateaus };
  const numbers = new Float64Array(start.length);
  return ({ re, im }, patience) => {
    numbers.set(start);
    numbers[pointAt] = re;
    numbers[pointAt + 1] = im;
    return follow(orbit, numbers, patience);
  };
}
