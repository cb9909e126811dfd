/** Algebras that carry derivatives, and rounding errors, along with each value. */
import type { Algebra, Primitive } from './algebra.js';
import { contains, splitsParts, type Formula } from './tree.js';

/** A value with its derivatives along some real directions. */
export interface Dual<T> {
  readonly value: T;
  readonly derivatives: readonly T[];
}

/** Whether one complex derivative describes the formula. Otherwise it needs a derivative along each axis. */
export function isHolomorphic(formula: Formula): boolean {
  const isConjugate = (node: Formula): boolean => node.kind === 'call' && node.name === 'conj';
  return !contains(formula, (node) => splitsParts(node) || isConjugate(node));
}

/** Forward-mode automatic differentiation over `base`, along `directions` directions. */
export function dualAlgebra<T>(base: Algebra<T>, directions: number): Algebra<Dual<T>> {
  type D = Dual<T>;
  const [zero, one] = [base.constant(0, 0), base.constant(1, 0)];

  const dual = (value: T, derivative: (direction: number) => T): D => ({
    value,
    derivatives: Array.from({ length: directions }, (_, direction) => derivative(direction)),
  });
  const chain = (value: T, a: D, slope: T): D =>
    dual(value, (d) => base.multiply(slope, a.derivatives[d]!));
  const chain2 = (value: T, a: D, slopeA: T, b: D, slopeB: T): D =>
    dual(value, (d) =>
      base.add(base.multiply(slopeA, a.derivatives[d]!), base.multiply(slopeB, b.derivatives[d]!)),
    );

  function call(name: Primitive, a: D): D {
    const value = base.call(name, a.value);
    switch (name) {
      case 'exp':
        return chain(value, a, value);
      case 'log':
        return chain(value, a, base.reciprocal(a.value));
      case 'sqrt':
        return chain(value, a, base.reciprocal(base.add(value, value)));
      case 'sin':
        return chain(value, a, base.call('cos', a.value));
      case 'cos':
        return chain(value, a, base.negate(base.call('sin', a.value)));
      case 'tan':
        return chain(value, a, base.add(one, base.square(value)));
      case 'floor':
        return dual(value, () => zero);
      case 'abs': {
        // |a| changes by the part of da that lies along a.
        const along = base.multiply(base.call('conj', a.value), base.reciprocal(value));
        return dual(value, (d) => base.call('re', base.multiply(along, a.derivatives[d]!)));
      }
      default:
        return dual(value, (d) => base.call(name, a.derivatives[d]!));
    }
  }

  return {
    constant: (re, im) => dual(base.constant(re, im), () => zero),
    add: (a, b) =>
      dual(base.add(a.value, b.value), (d) => base.add(a.derivatives[d]!, b.derivatives[d]!)),
    subtract: (a, b) =>
      dual(base.subtract(a.value, b.value), (d) =>
        base.subtract(a.derivatives[d]!, b.derivatives[d]!),
      ),
    negate: (a) => dual(base.negate(a.value), (d) => base.negate(a.derivatives[d]!)),
    multiply: (a, b) => chain2(base.multiply(a.value, b.value), a, b.value, b, a.value),
    square: (a) => chain(base.square(a.value), a, base.add(a.value, a.value)),
    divide(a, b) {
      const [value, inverse] = [base.divide(a.value, b.value), base.reciprocal(b.value)];
      return chain2(value, a, inverse, b, base.negate(base.multiply(value, inverse)));
    },
    reciprocal(a) {
      const value = base.reciprocal(a.value);
      return chain(value, a, base.negate(base.square(value)));
    },
    power(a, b) {
      const value = base.power(a.value, b.value);
      const byBase = base.multiply(b.value, base.multiply(value, base.reciprocal(a.value)));
      // At a = 0 the power is 0 whatever b is, but log a is infinite. `isZero` is 1 there and 0
      // elsewhere, so adding it to a keeps the logarithm finite without a branch.
      const isZero = base.subtract(one, base.multiply(a.value, base.reciprocal(a.value)));
      const byExponent = base.multiply(value, base.call('log', base.add(a.value, isZero)));
      return chain2(value, a, byBase, b, byExponent);
    },
    call,
    below: (a, b, then, otherwise) =>
      dual(base.below(a.value, b.value, then.value, otherwise.value), (d) =>
        base.below(a.value, b.value, then.derivatives[d]!, otherwise.derivatives[d]!),
      ),
  };
}

/** Multiples of this angle never line up, so no two simulated rounding errors cancel systematically. */
export const GOLDEN_ANGLE = Math.PI * (3 - Math.sqrt(5));

/**
 * Running error analysis. The last derivative is the error that rounding has caused, in units of the
 * roundoff: each operation passes on the errors of its operands, and adds one as large as its result.
 * `rounded` adds such an error to an input.
 */
export function roundingAlgebra<T>(
  base: Algebra<T>,
  directions: number,
): Algebra<Dual<T>> & { rounded(a: Dual<T>): Dual<T> } {
  const duals = dualAlgebra(base, directions + 1);
  let angle = 0;
  function rounded({ value, derivatives }: Dual<T>): Dual<T> {
    angle += GOLDEN_ANGLE;
    const own = base.multiply(value, base.constant(Math.cos(angle), Math.sin(angle)));
    return { value, derivatives: derivatives.with(-1, base.add(derivatives.at(-1)!, own)) };
  }
  const isExact = (name: Primitive): boolean => ['conj', 're', 'im', 'floor'].includes(name);
  return {
    ...duals,
    rounded,
    add: (a, b) => rounded(duals.add(a, b)),
    subtract: (a, b) => rounded(duals.subtract(a, b)),
    multiply: (a, b) => rounded(duals.multiply(a, b)),
    square: (a) => rounded(duals.square(a)),
    divide: (a, b) => rounded(duals.divide(a, b)),
    reciprocal: (a) => rounded(duals.reciprocal(a)),
    power: (a, b) => rounded(duals.power(a, b)),
    call: (name, a) => (isExact(name) ? duals.call(name, a) : rounded(duals.call(name, a))),
  };
}
