/** The formulas that perturbation covers: sums and products of z, c, their conjugates and parts. */
import { modulus } from '../numeric/complex.js';
import { isWholePower } from './algebra.js';
import { LONGEST_PERIOD, periodOf } from './hybrid.js';
import { constantValue, type Constants } from './step.js';
import {
  children,
  contains,
  joined,
  mentions,
  ORBIT_NAMES,
  PREV,
  real,
  type Constant,
  withChildren,
  type Formula,
} from './tree.js';
import { weightOfPhases } from './weight.js';

const MAX_DEGREE = 64;
/** Complex division squares the divisor, and the square of a smaller divisor would vanish in fixed point. */
const LEAST_DIVISOR = 1e-9;
/** A perturbed product takes three times the code of a plain one. */
const MAX_WEIGHT = 100;

function isReal(node: Formula): boolean {
  if (node.kind === 'number') return node.im === 0;
  if (node.kind === 'call' && ['re', 'im', 'abs'].includes(node.name)) return true;
  return node.kind !== 'name' && children(node).every(isReal);
}

/**
 * The total degree in `names`, or Infinity if the formula is no polynomial in them. Exponents must
 * already be numbers.
 */
export function degreeOf(node: Formula, names: readonly string[] = ORBIT_NAMES): number {
  if (!mentions(node, ...names)) return 0;
  const of = (part: Formula): number => degreeOf(part, names);
  switch (node.kind) {
    case '+':
    case '-':
      return Math.max(of(node.left), of(node.right));
    case '*':
      return of(node.left) + of(node.right);
    case '/':
      return of(node.right) === 0 ? of(node.left) : Infinity;
    case '^': {
      const { left, right } = node;
      const whole = right.kind === 'number' && isWholePower(right.re, right.im) && right.re > 0;
      return whole ? of(left) * right.re : Infinity;
    }
    case 'call': {
      const linear =
        ['conj', 're', 'im'].includes(node.name) || (node.name === 'abs' && isReal(node.operand));
      return linear ? of(node.operand) : Infinity;
    }
    case 'hybrid':
      return Math.max(...node.maps.map(of));
    case 'min':
      return Infinity;
    case 'negate':
      return of(node.operand);
    default:
      return 1;
  }
}

/**
 * The weighted sum of `maps`, or undefined if that is no polynomial. Each part without z and c becomes a
 * constant that keeps its `source`, so that exact arithmetic can have all its digits.
 */
export function polynomialOf(
  maps: readonly { readonly weight: number; readonly value: Formula }[],
  constants: Constants,
): Formula | undefined {
  if (maps.some(({ value }) => mentions(value, PREV))) return undefined;
  const isConstant = (node: Formula): boolean =>
    node.kind !== 'hybrid' && !mentions(node, 'z', 'c');
  const sizeOf = (node: Formula): number => modulus(constantValue(node, constants));
  const defeatsFixedPoint = (node: Formula): boolean =>
    isConstant(node)
      ? !Number.isFinite(sizeOf(node))
      : node.kind === '/' && isConstant(node.right) && sizeOf(node.right) < LEAST_DIVISOR;
  if (maps.some(({ value }) => contains(value, defeatsFixedPoint))) return undefined;

  const rounded = (node: Formula): Constant => ({
    kind: 'number',
    ...constantValue(node, constants),
  });
  function folded(node: Formula): Formula {
    if (isConstant(node)) return { ...rounded(node), source: node };
    if (node.kind !== '^' || !isConstant(node.right)) return withChildren(node, folded);
    return joined(folded(node.left), '^', rounded(node.right));
  }
  const formula = maps
    .map(({ weight, value }) =>
      weight === 1 ? folded(value) : joined(real(weight), '*', folded(value)),
    )
    .reduce((left, right) => joined(left, '+', right));
  const isShort = periodOf(formula) <= LONGEST_PERIOD && weightOfPhases(formula) <= MAX_WEIGHT;
  return degreeOf(formula) <= MAX_DEGREE && isShort ? formula : undefined;
}

/**
 * Removes the terms that a param of 0 switches off, if they would keep the formula from being a polynomial.
 * So a phoenix at p = 0, which is the Mandelbrot set, zooms just as deep.
 */
export function withoutIdleTerms(formula: Formula, isZero: (param: string) => boolean): Formula {
  const vanishes = (node: Formula): boolean =>
    node.kind === '*'
      ? vanishes(node.left) || vanishes(node.right)
      : node.kind === 'name'
        ? isZero(node.name)
        : node.kind === 'number' && node.re === 0 && node.im === 0 && !node.digits;
  const isIdle = (term: Formula): boolean =>
    vanishes(term) && (mentions(term, PREV) || degreeOf(term) === Infinity);
  function pruned(node: Formula): Formula {
    if ((node.kind === '+' || node.kind === '-') && isIdle(node.right)) return pruned(node.left);
    return node.kind === '+' && isIdle(node.left) ? pruned(node.right) : withChildren(node, pruned);
  }
  return contains(formula, isIdle) ? pruned(formula) : formula;
}

/** The least degree of a polynomial's terms, if none cancel. */
function lowestDegree(node: Formula): number {
  if (node.kind === '*') return lowestDegree(node.left) + lowestDegree(node.right);
  if (node.kind === '^') return lowestDegree(node.left) * (node.right as Constant).re;
  if (node.kind === '/') return lowestDegree(node.left);
  const parts = children(node);
  return parts.length > 0 ? Math.min(...parts.map(lowestDegree)) : degreeOf(node);
}

const termsOf = (node: Formula): Formula[] =>
  node.kind === '+' || node.kind === '-' ? children(node).flatMap(termsOf) : [node];

/** A constant above 2^this, or below 2^−this, changes the scale on which a map works. */
const ORDINARY_OCTAVES = 10;

/**
 * The k of a polynomial H(z) + c, where all of H's terms have the degree k, as in z^k + c and its folded
 * variants. Offsets then lose no digits: 0 is the only critical point, and the derivative by c is always ±1.
 */
export function homogeneousDegree(polynomial: Formula): number | undefined {
  const terms = termsOf(polynomial);
  const [ofC, ...others] = terms.filter((term) => mentions(term, 'c'));
  const ofZ = terms.filter((term) => mentions(term, 'z'));
  const isExtreme = (node: Formula): boolean =>
    node.kind === 'number' && Math.abs(Math.log2(modulus(node))) > ORDINARY_OCTAVES;
  const [degree, ...more] = new Set(ofZ.flatMap((term) => [degreeOf(term), lowestDegree(term)]));
  const isPlain = ofC?.kind === 'name' && others.length === 0 && more.length === 0;
  return isPlain && !ofZ.some((term) => contains(term, isExtreme)) ? degree : undefined;
}

/** log₂ of a polynomial's largest coefficient in z, roughly, where log₂ |c| is `ofC`. */
export function largestCoefficient(node: Formula, ofC: number): number {
  const of = (part: Formula): number => largestCoefficient(part, ofC);
  if (node.kind === 'number') return Math.log2(modulus(node));
  if (node.kind === 'name') return node.name === 'c' ? ofC : 0;
  if (node.kind === '*') return of(node.left) + of(node.right);
  if (node.kind === '/') return of(node.left) - of(node.right);
  if (node.kind === '^') return of(node.left) * (node.right as Constant).re;
  return Math.max(...children(node).map(of));
}
