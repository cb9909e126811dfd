/** An orbit's state in a kernel, and the step of its map. */
import { evaluate, type Algebra } from '../formula/algebra.js';
import { complexAlgebra, type Pair } from '../formula/complex-algebra.js';
import { dualAlgebra, isHolomorphic, type Dual } from '../formula/derivatives.js';
import { periodOf, phasesOf } from '../formula/hybrid.js';
import type { StepShape } from '../formula/step.js';
import { mentions, PREV, type Formula } from '../formula/tree.js';
import type { Complex } from '../numeric/complex.js';
import type { KernelArray } from './language/arrays.js';
import type { Builder } from './language/builder.js';
import { vectorFunctions } from './language/elementary.js';
import { mapParts, partsOf, selectParts } from './language/structures.js';
import type { Mask, Vec } from './language/values.js';

export type Point = Pair<Vec>;

/** z, with its derivatives across the screen where the picture needs them. */
export interface State extends Dual<Point> {
  /** The point before, where the map or an ending needs it. */
  readonly prev?: Dual<Point> | undefined;
  /** For a hybrid: the steps taken, modulo its period. */
  readonly phase?: Vec | undefined;
  /** The ratio of the last step to the step before it, where convergence may stall. */
  readonly ratio?: Point | undefined;
}

/** The state in which an orbit starts from z. If it `remembers`, it has a `prev` whatever the map. */
export function startState(
  k: Builder,
  { formula }: StepShape,
  z: Dual<Point>,
  remembers = false,
): State {
  return {
    ...z,
    prev: remembers || mentions(formula, PREV) ? mapParts(z, () => k.vec(0)) : undefined,
    phase: periodOf(formula) > 1 ? k.vec(0) : undefined,
  };
}

/** The same state, with the derivatives of `like`, or with none. */
export function withDerivativesOf({ value, prev, phase, ratio }: State, like?: State): State {
  return {
    value,
    derivatives: like?.derivatives ?? [],
    prev: prev && { value: prev.value, derivatives: like?.prev?.derivatives ?? [] },
    phase,
    ratio,
  };
}

/** What `compute` gives for the plain formula of each lane's phase. `phaseOf` is called only for a hybrid. */
export function byPhase<T>(
  formula: Formula,
  phaseOf: () => Vec,
  compute: (plain: Formula) => T,
): T {
  const { maps, order } = phasesOf(formula);
  if (maps.length === 1) return compute(maps[0]!);
  const phase = phaseOf();
  const takes = (map: number): Mask =>
    order
      .flatMap((first, from) => {
        if (first !== map || order[from - 1] === map) return [];
        const to = order.findIndex((other, n) => n > from && other !== map);
        return to < 0 ? phase.atLeast(from) : phase.atLeast(from).and(phase.less(to));
      })
      .reduce((a, b) => a.or(b));
  return maps.map(compute).reduce((others, result, map) => selectParts(takes(map), result, others));
}

/** The phase after so many steps. */
export function phaseAfter({ formula }: StepShape, steps: Vec): Vec {
  const period = periodOf(formula);
  return steps.sub(steps.add(0.5).div(period).floor().mul(period));
}

export function vectorAlgebra(k: Builder): Algebra<Point> {
  return complexAlgebra(vectorFunctions(k));
}

/** Complex numbers as kernels take them in an array: real part, imaginary part, and so on. */
export function flatten(values: readonly Complex[]): number[] {
  return values.flatMap(({ re, im }) => [re, im]);
}

/** The step's inputs by name, read from their flattened values. */
export function readInputs(
  k: Builder,
  { inputs }: StepShape,
  values: KernelArray,
): [string, Point][] {
  return inputs.map(({ name, real }, n) => [
    name,
    { re: values.at(2 * n), im: real ? k.vec(0) : values.at(2 * n + 1) },
  ]);
}

/** How many derivatives describe the slope of an orbit of this formula. */
export function directionsOf({ formula }: StepShape): number {
  return isHolomorphic(formula) ? 1 : 2;
}

/** The derivatives of z by itself: the images of 1 and, if the map folds, of i. */
export function identityOf(k: Builder, step: StepShape): Point[] {
  const algebra = vectorAlgebra(k);
  return [algebra.constant(1, 0), algebra.constant(0, 1)].slice(0, directionsOf(step));
}

/** The values of a step's names, for a z and a c that each carry `derivatives` derivatives. */
export function namesOf(
  k: Builder,
  shape: StepShape,
  values: KernelArray,
  derivatives: number,
): (z: State, c: State) => Map<string, State> {
  const still = Array.from({ length: derivatives }, () => ({ re: k.vec(0), im: k.vec(0) }));
  const inputs = readInputs(k, shape, values).map(
    ([name, value]) => [name, { value, derivatives: still }] as const,
  );
  return ({ value, derivatives, prev }, c) => {
    const names = new Map<string, State>([...inputs, ['z', { value, derivatives }], ['c', c]]);
    return prev ? names.set(PREV, prev) : names;
  };
}

/** The map z, c ↦ z′, carrying a derivative for each of `directions` directions. */
export function stepFunction(
  k: Builder,
  shape: StepShape,
  values: KernelArray,
  directions: number,
): (z: State, c: State) => State {
  const algebra = dualAlgebra(vectorAlgebra(k), directions);
  const names = namesOf(k, shape, values, directions);
  const last = periodOf(shape.formula) - 1;
  return ({ value, derivatives, prev, phase }, c) => ({
    ...byPhase(
      shape.formula,
      () => phase!,
      (formula) => evaluate(formula, algebra, names({ value, derivatives, prev }, c)),
    ),
    prev: prev && { value, derivatives },
    phase: phase?.less(last).keep(phase.add(1)),
  });
}

/** As `stepFunction`, for a map whose only state is z, and with no derivatives. */
export function plainStep(
  k: Builder,
  shape: StepShape,
  values: KernelArray,
): (z: Point, c: Point) => Point {
  const step = stepFunction(k, shape, values, 0);
  return (z, c) => step({ value: z, derivatives: [] }, { value: c, derivatives: [] }).value;
}

/** Complex numbers from their parts: real, imaginary, and so on. */
export const pointsOf = (parts: readonly Vec[]): Point[] =>
  Array.from({ length: parts.length / 2 }, (_, n) => ({
    re: parts[2 * n]!,
    im: parts[2 * n + 1]!,
  }));

/** The largest magnitude of any real or imaginary part. Unlike a sum of squares, it cannot underflow. */
export const extentOf = (points: readonly Point[]): Vec =>
  partsOf(points)
    .map((part) => part.abs())
    .reduce((a, b) => a.max(b));
