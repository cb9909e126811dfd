/**
 * From screen points to their orbits, including those that overflow or stall: all that the escape
 * loops of the CPU and the GPU have in common.
 */
import { evaluate, type Algebra } from '../../formula/algebra.js';
import { norm } from '../../formula/complex-algebra.js';
import { dualAlgebra, roundingAlgebra } from '../../formula/derivatives.js';
import type { StepShape } from '../../formula/step.js';
import {
  BOUNDS,
  endingsOf,
  NOISY_STEP,
  type End,
  type EndingName,
  type Endings,
  type LastStep,
} from '../endings.js';
import type { KernelArray } from '../language/arrays.js';
import type { Builder, Inputs } from '../language/builder.js';
import { exp } from '../language/elementary.js';
import { mapParts, selectParts } from '../language/structures.js';
import type { Int, Mask, Vec } from '../language/values.js';
import { FIELD, needsDerivatives, type MeasureShape } from '../measures/measurer.js';
import {
  byPhase,
  directionsOf,
  namesOf,
  startState,
  stepFunction,
  vectorAlgebra,
  type Point,
  type State,
} from '../orbit.js';
import { OVERTIME } from './trace.js';

/** What every escape loop is compiled for. */
export interface PlaneShape {
  readonly step: StepShape;
  /** The plane is z0, and not c. */
  readonly julia: boolean;
  readonly measures: readonly MeasureShape[];
}

export interface EscapeShape extends PlaneShape {
  readonly endings: readonly EndingName[];
  readonly escapeIsFinal: boolean;
  /** The map is z² + c from 0, so the tests for the main cardioid and the period-2 bulb apply. */
  readonly cardioid: boolean;
  /** The step that escapes may pass the lanes' largest number. */
  readonly overflows: boolean;
  /** Orbits may converge into rounding error. See `pastStall`. */
  readonly stalls?: boolean;
}

/** The steps in the plane that one pixel across the screen makes, and one up it. */
export const AXES = { acrossRe: 'real', acrossIm: 'real', upRe: 'real', upIm: 'real' } as const;

/** The screen point (u, v) is origin + u·across + v·up in the plane. */
export const PLANE = {
  originRe: 'real',
  originIm: 'real',
  ...AXES,
  ...BOUNDS,
  /** The one of z0 and c that does not vary across the plane. */
  fixedRe: 'real',
  fixedIm: 'real',
  limit: 'int',
  ...OVERTIME,
  /** The step's values, flattened. */
  inputs: 'f64',
} as const;

/** The measures' inputs, and how many of an orbit's last steps they need. */
export const MEASURING = { settings: 'f64', window: 'int' } as const;

/** The screen points to sample, and the field that their results go into. */
export const SAMPLES = {
  ...FIELD,
  u: 'f32',
  v: 'f32',
  /** Added to every point. */
  shiftU: 'real',
  shiftV: 'real',
} as const;

/** The shifted screen points of the group of samples that begins at `at`. */
export const samplesAt = (samples: Inputs<typeof SAMPLES>, at: Int): [u: Vec, v: Vec] => [
  samples.u.load(at).add(samples.shiftU),
  samples.v.load(at).add(samples.shiftV),
];

interface PlaneOrbits {
  readonly endings: Endings;
  readonly looksBack: boolean;
  start(u: Vec, v: Vec): { z: State; c: Point; bounded?: Mask };
  step(z: State, c: Point): State;
  end(last: LastStep, c: Point): End;
}

export function planePoint(plane: Inputs<typeof PLANE>, u: Vec, v: Vec): Point {
  return {
    re: plane.originRe.add(plane.acrossRe.mul(u).add(plane.upRe.mul(v))),
    im: plane.originIm.add(plane.acrossIm.mul(u).add(plane.upIm.mul(v))),
  };
}

/** The screen's axes in the plane, one for each derivative that an orbit carries. */
export function axesFor(plane: Inputs<typeof PLANE>, { step, measures }: PlaneShape): Point[] {
  const across = { re: plane.acrossRe, im: plane.acrossIm };
  const up = { re: plane.upRe, im: plane.upIm };
  return [across, up].slice(0, needsDerivatives(measures) ? directionsOf(step) : 0);
}

export function planeOrbits(
  k: Builder,
  plane: Inputs<typeof PLANE>,
  shape: EscapeShape,
): PlaneOrbits {
  const moving = axesFor(plane, shape);
  const still = moving.map(() => ({ re: k.vec(0), im: k.vec(0) }));
  const fixed = { re: plane.fixedRe, im: plane.fixedIm };
  const step = stepFunction(k, shape.step, plane.inputs, moving.length);
  const withDerivatives = (c: Point): State =>
    shape.julia ? { value: fixed, derivatives: still } : { value: c, derivatives: moving };
  const endings = endingsOf(k, plane, shape.endings);
  return {
    endings,
    start(u, v) {
      const point = planePoint(plane, u, v);
      const from = (value: Point, derivatives: Point[]): State => ({
        ...startState(k, shape.step, { value, derivatives }, endings.looksBack),
        ratio: shape.stalls ? { re: k.vec(1), im: k.vec(0) } : undefined,
      });
      if (shape.julia) return { z: from(point, moving), c: fixed };
      const z = from(fixed, still);
      return shape.cardioid ? { z, c: point, bounded: inCardioidOrBulb(point) } : { z, c: point };
    },
    step(z, c) {
      const next = step(z, withDerivatives(c));
      return shape.stalls ? pastStall(k, shape.step, plane.inputs, z, c, next) : next;
    },
    end(last, c) {
      if (!shape.overflows) return endings.end(last);
      const logarithm = leadingExponent(k, shape.step, plane, last.previous!, withDerivatives(c));
      return endings.end({ ...last, logarithm });
    },
    looksBack: shape.overflows || endings.looksBack,
  };
}

/** Where z² + c has an attracting fixed point, or an attracting cycle of period 2. */
export function inCardioidOrBulb({ re, im }: Point): Mask {
  const x = re.sub(0.25);
  const q = norm({ re: x, im });
  const inCardioid = q.mul(q.add(x)).less(im.mul(im).mul(0.25));
  return inCardioid.or(norm({ re: re.add(1), im }).less(1 / 16));
}

/**
 * Of all the e^w that a step from z computes, the w with the greatest real part. Where the step overflows,
 * that w is the logarithm of its result, up to a small term. Powers can overflow a float too, so in single
 * precision a map that grows as z^k counts as e^(k·log z).
 */
function leadingExponent(
  k: Builder,
  shape: StepShape,
  { inputs: values, logDegree }: { inputs: KernelArray; logDegree: Vec },
  z: State,
  c: State,
): State {
  const base = dualAlgebra(vectorAlgebra(k), z.derivatives.length);
  let leading = base.constant(0, 0);
  function consider(w: State): void {
    leading = selectParts(w.value.re.above(leading.value.re), w, leading);
  }
  const watching: Algebra<State> = {
    ...base,
    call(name, a) {
      if (name === 'exp') consider(a);
      if (name === 'sin' || name === 'cos')
        for (const sign of [1, -1]) consider(base.multiply(base.constant(0, sign), a));
      return base.call(name, a);
    },
    power(a, b) {
      consider(base.multiply(b, base.call('log', a)));
      return base.power(a, b);
    },
  };
  const names = namesOf(k, shape, values, z.derivatives.length)(z, c);
  return byPhase(
    shape.formula,
    () => z.phase!,
    (formula) => {
      leading = base.constant(0, 0);
      const degree = k.isSingle && logDegree.above(0).keep(exp(logDegree));
      if (degree) consider(mapParts(base.call('log', z), (part) => part.mul(degree)));
      evaluate(formula, watching, names);
      return leading;
    },
  );
}

/**
 * Returns `next`, the map's result for z, or if that is noise, the point that the earlier steps predict.
 * Near a multiple root, f and f′ both cancel to rounding error, and a step of Newton's method is noise.
 * The orbit converges geometrically there, so it is continued with the ratio of its last reliable steps.
 */
function pastStall(
  k: Builder,
  shape: StepShape,
  values: KernelArray,
  z: State,
  c: Point,
  next: State,
): State {
  const base = vectorAlgebra(k);
  const exact = (value: Point): State => ({ value, derivatives: [base.constant(0, 0)] });
  const namesAt = namesOf(k, shape, values, 1);
  const names = namesAt({ ...exact(z.value), prev: exact(z.prev!.value) }, exact(c));
  const [error] = byPhase(
    shape.formula,
    () => z.phase!,
    (formula) => evaluate(formula, roundingAlgebra(base, 0), names).derivatives,
  );

  const duals = dualAlgebra(base, z.derivatives.length);
  const ratio = z.ratio!;
  const last = duals.subtract(z, z.prev!);
  const predicted = duals.multiply(last, {
    value: ratio,
    derivatives: z.derivatives.map(() => base.constant(0, 0)),
  });
  const taken = base.subtract(next.value, z.value);
  const isSound = norm(error!)
    .mul(NOISY_STEP ** 2)
    .less(norm(predicted.value).max(norm(taken)));
  const stalls = norm(ratio).less(1).andNot(isSound);
  return selectParts(
    stalls,
    { ...next, ...duals.add(z, predicted), ratio },
    { ...next, ratio: base.multiply(taken, base.reciprocal(last.value)) },
  );
}
