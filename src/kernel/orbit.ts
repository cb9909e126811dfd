import { evaluate, type Algebra } from '../formula/algebra.js';
import { complexAlgebra, type Pair } from '../formula/complex-algebra.js';
import { dualAlgebra, isHolomorphic, type Dual } from '../formula/derivatives.js';
import type { StepShape } from '../formula/step.js';
import type { Complex } from '../numeric/complex.js';
import type { KernelArray } from './language/arrays.js';
import type { Builder } from './language/builder.js';
import { vectorFunctions } from './language/elementary.js';
import { partsOf } from './language/structures.js';
import type { Vec } from './language/values.js';

export type Point = Pair<Vec>;

/** z, with its derivatives across the screen where the picture needs them. */
export type State = Dual<Point>;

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

/** The values of a step's names, for a z and a c that carry so many `derivatives`. */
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
  return (z, c) => new Map([...inputs, ['z', z], ['c', c]]);
}

/** The map z, c ↦ z′, carrying so many `derivatives`. */
export function stepFunction(
  k: Builder,
  shape: StepShape,
  values: KernelArray,
  derivatives: number,
): (z: State, c: State) => State {
  const algebra = dualAlgebra(vectorAlgebra(k), derivatives);
  const names = namesOf(k, shape, values, derivatives);
  return (z, c) => evaluate(shape.formula, algebra, names(z, c));
}

/** Complex numbers from their parts: real, imaginary, and so on. */
export const pointsOf = (parts: readonly Vec[]): Point[] =>
  Array.from({ length: parts.length / 2 }, (_, n) => ({
    re: parts[2 * n]!,
    im: parts[2 * n + 1]!,
  }));

export const times = ({ re, im }: Point, factor: Vec): Point => ({
  re: re.mul(factor),
  im: im.mul(factor),
});

/** The largest part, which unlike a sum of squares cannot underflow. */
export const extentOf = (points: readonly Point[]): Vec =>
  partsOf(points)
    .map((part) => part.abs())
    .reduce((a, b) => a.max(b));
