/** Newton's method for a function of z, whose derivative is taken on the tree. */
import { isDeepStrictEqual } from 'node:util';
import { parseFormula } from './parse.js';
import { contains, mentions, type Formula, type FunctionName, type Operator } from './tree.js';

const number = (re: number): Formula => ({ kind: 'number', re, im: 0 });
const [ZERO, ONE, TWO] = [number(0), number(1), number(2)];
const is = (node: Formula, value: number): boolean =>
  node.kind === 'number' && node.re === value && node.im === 0;

const binary = (kind: Operator, left: Formula, right: Formula): Formula => ({ kind, left, right });
const call = (name: FunctionName, operand: Formula): Formula => ({ kind: 'call', name, operand });
const negated = (operand: Formula): Formula =>
  is(operand, 0) ? ZERO : { kind: 'negate', operand };
const plus = (a: Formula, b: Formula): Formula => (is(a, 0) ? b : is(b, 0) ? a : binary('+', a, b));
const minus = (a: Formula, b: Formula): Formula =>
  is(b, 0) ? a : is(a, 0) ? negated(b) : binary('-', a, b);
const over = (a: Formula, b: Formula): Formula => (is(a, 0) ? ZERO : binary('/', a, b));

function times(a: Formula, b: Formula): Formula {
  if (is(a, 0) || is(b, 0)) return ZERO;
  return is(a, 1) ? b : is(b, 1) ? a : binary('*', a, b);
}

/** The derivative of each function that has one, at its operand. */
const SLOPES: Partial<Record<FunctionName, (a: Formula) => Formula>> = {
  sin: (a) => call('cos', a),
  cos: (a) => negated(call('sin', a)),
  tan: (a) => plus(ONE, binary('^', call('tan', a), TWO)),
  sinh: (a) => call('cosh', a),
  cosh: (a) => call('sinh', a),
  tanh: (a) => minus(ONE, binary('^', call('tanh', a), TWO)),
  exp: (a) => call('exp', a),
  log: (a) => over(ONE, a),
  sqrt: (a) => over(number(0.5), call('sqrt', a)),
};

/** Whether the formula has a complex derivative with respect to z. */
export function hasDerivative(formula: Formula): boolean {
  const lacksSlope = (node: Formula): boolean =>
    node.kind === 'min' || (node.kind === 'call' && !SLOPES[node.name]);
  return !contains(formula, (node) => lacksSlope(node) && mentions(node, 'z'));
}

function ofPower(base: Formula, exponent: Formula): Formula {
  if (mentions(exponent, 'z')) {
    const ofLogarithm = derivativeOf(times(exponent, call('log', base)));
    return times(binary('^', base, exponent), ofLogarithm);
  }
  if (is(exponent, 1)) return derivativeOf(base);
  const lower =
    exponent.kind === 'number' ? { ...exponent, re: exponent.re - 1 } : minus(exponent, ONE);
  return times(times(exponent, binary('^', base, lower)), derivativeOf(base));
}

/** With respect to z. */
function derivativeOf(node: Formula): Formula {
  if (!mentions(node, 'z')) return ZERO;
  if (node.kind === 'negate') return negated(derivativeOf(node.operand));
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

/** An orbit that passes near 0 is thrown far out, where z^k would overflow. This form does not. */
const TOWARD_UNITY = parseFormula('((k - 1)*z + (1/z)^(k - 1))/k', []);

/** z − f(z)/f′(z). */
export function newtonStep(f: Formula): Formula {
  if (isDeepStrictEqual(f, ROOTS_OF_UNITY.formula)) return TOWARD_UNITY;
  return minus({ kind: 'name', name: 'z' }, over(f, derivativeOf(f)));
}
