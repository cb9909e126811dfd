/** The formulas that perturbation covers: sums and products of z, c, their conjugates and parts. */
import type { Complex } from '../numeric/complex.js';
import { isWholePower } from './algebra.js';
import { valueOf } from './doubles.js';
import { children, contains, mentions, type Formula } from './tree.js';
import { weightOf } from './weight.js';

const MAX_DEGREE = 64;
/** Complex division squares the divisor, and a smaller one would vanish in fixed point. */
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
export function degreeOf(node: Formula, names: readonly string[] = ['z', 'c']): number {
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
    case 'min':
      return Infinity;
    case 'negate':
      return of(node.operand);
    default:
      return 1;
  }
}

/**
 * The weighted sum of `maps` in a form that exact arithmetic can evaluate, or undefined if it is no
 * polynomial. Parameters keep their names, and so their digits, unless a function is taken of them.
 */
export function polynomialOf(
  maps: readonly { readonly weight: number; readonly value: Formula }[],
  constants: ReadonlyMap<string, Complex>,
): Formula | undefined {
  const folded = (node: Formula): Formula => ({ kind: 'number', ...valueOf(node, constants) });
  function simplify(node: Formula, mustFold = false): Formula {
    const inexact = mustFold || ['call', '^', 'min'].includes(node.kind);
    if (inexact && !mentions(node, 'z', 'c')) return folded(node);
    if ('operand' in node) return { ...node, operand: simplify(node.operand) };
    if (!('left' in node)) return node;
    if (node.kind === '/' && !mentions(node.right, 'z', 'c')) {
      const { re, im } = valueOf(node.right, constants);
      if (Math.hypot(re, im) < LEAST_DIVISOR) return { kind: 'number', re: NaN, im: NaN };
    }
    return { ...node, left: simplify(node.left), right: simplify(node.right, node.kind === '^') };
  }
  const formula = maps
    .map(({ weight, value }): Formula => {
      const left: Formula = { kind: 'number', re: weight, im: 0 };
      return weight === 1 ? simplify(value) : { kind: '*', left, right: simplify(value) };
    })
    .reduce((left, right) => ({ kind: '+', left, right }));
  const broken = contains(
    formula,
    (node) => node.kind === 'number' && !Number.isFinite(node.re + node.im),
  );
  return !broken && degreeOf(formula) <= MAX_DEGREE && weightOf(formula) <= MAX_WEIGHT
    ? formula
    : undefined;
}
