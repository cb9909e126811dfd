/** Newton's method for a function of z, which is differentiated symbolically. */
import { parseFormula } from './parse.js';
import {
  isSameFormula,
  applied,
  contains,
  joined,
  mentions,
  named,
  negated,
  real,
  type Formula,
  type FunctionName,
} from './tree.js';

const [ZERO, ONE, TWO] = [real(0), real(1), real(2)];
const is = (node: Formula, value: number): boolean =>
  node.kind === 'number' && node.re === value && node.im === 0 && !node.digits;

const opposite = (a: Formula): Formula => (is(a, 0) ? ZERO : negated(a));
const plus = (a: Formula, b: Formula): Formula => (is(a, 0) ? b : is(b, 0) ? a : joined(a, '+', b));
const minus = (a: Formula, b: Formula): Formula =>
  is(b, 0) ? a : is(a, 0) ? opposite(b) : joined(a, '-', b);
const over = (a: Formula, b: Formula): Formula => (is(a, 0) ? ZERO : joined(a, '/', b));

function times(a: Formula, b: Formula): Formula {
  if (is(a, 0) || is(b, 0)) return ZERO;
  return is(a, 1) ? b : is(b, 1) ? a : joined(a, '*', b);
}

/** The derivative of each function that has one, at its operand. */
const SLOPES: Partial<Record<FunctionName, (a: Formula) => Formula>> = {
  sin: (a) => applied('cos', a),
  cos: (a) => opposite(applied('sin', a)),
  tan: (a) => plus(ONE, joined(applied('tan', a), '^', TWO)),
  sinh: (a) => applied('cosh', a),
  cosh: (a) => applied('sinh', a),
  tanh: (a) => minus(ONE, joined(applied('tanh', a), '^', TWO)),
  exp: (a) => applied('exp', a),
  log: (a) => over(ONE, a),
  sqrt: (a) => over(real(0.5), applied('sqrt', a)),
};

/** Whether the formula has a complex derivative with respect to z. */
export function hasDerivative(formula: Formula): boolean {
  const lacksSlope = (node: Formula): boolean =>
    node.kind === 'min' || (node.kind === 'call' && !SLOPES[node.name]);
  return !contains(formula, (node) => lacksSlope(node) && mentions(node, 'z'));
}

function ofPower(base: Formula, exponent: Formula): Formula {
  if (mentions(exponent, 'z')) {
    const ofLogarithm = derivativeOf(times(exponent, applied('log', base)));
    return times(joined(base, '^', exponent), ofLogarithm);
  }
  if (is(exponent, 1)) return derivativeOf(base);
  const lower =
    exponent.kind === 'number' && Number.isInteger(exponent.re)
      ? { ...exponent, re: exponent.re - 1 }
      : minus(exponent, ONE);
  return times(times(exponent, joined(base, '^', lower)), derivativeOf(base));
}

/** The derivative with respect to z. */
function derivativeOf(node: Formula): Formula {
  if (!mentions(node, 'z')) return ZERO;
  if (node.kind === 'negate') return opposite(derivativeOf(node.operand));
  if (node.kind === 'call')
    return times(SLOPES[node.name]!(node.operand), derivativeOf(node.operand));
  if (!('left' in node)) return ONE;
  const { kind, left, right } = node;
  if (kind === '^') return ofPower(left, right);
  const [ofLeft, ofRight] = [derivativeOf(left), derivativeOf(right)];
  if (kind === '*') return plus(times(ofLeft, right), times(left, ofRight));
  if (kind === '/') return over(minus(ofLeft, times(node, ofRight)), right);
  return (kind === '+' ? plus : minus)(ofLeft, ofRight);
}

export const ROOTS_OF_UNITY = { name: 'z^k - 1', formula: parseFormula('z^k - 1', []) };

/**
 * Newton's step for z^k − 1, rearranged so that it does not overflow. An orbit that passes near 0 is thrown
 * far out, where z^k would.
 */
const TOWARD_UNITY = parseFormula('((k - 1)*z + (1/z)^(k - 1))/k', []);

/** z − f(z)/f′(z). */
export function newtonStep(f: Formula): Formula {
  if (isSameFormula(f, ROOTS_OF_UNITY.formula)) return TOWARD_UNITY;
  return minus(named('z'), over(f, derivativeOf(f)));
}
