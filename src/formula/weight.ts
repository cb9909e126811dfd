/** How much code a formula makes. */
import { isWholePower } from './algebra.js';
import { phasesOf } from './hybrid.js';
import { children, mentions, ORBIT_NAMES, type Formula, type FunctionName } from './tree.js';

const GENERAL_POWER = 12;
const TRANSCENDENTAL = 7;
const CHEAP_CALLS: Partial<Record<FunctionName, number>> = {
  conj: 0,
  re: 0,
  im: 0,
  abs: 2,
  sqrt: 2,
  floor: 0.25,
  fract: 0.25,
};
const OPERATORS: Partial<Record<Formula['kind'], number>> = {
  '+': 0.25,
  '-': 0.25,
  '*': 1,
  '/': 2,
  min: 0.25,
};

/**
 * The multiplications in a whole power: a squaring for each binary digit after the first, and a product for
 * each such digit that is 1.
 */
function productsIn(exponent: number): number {
  const digits = Math.abs(exponent).toString(2).slice(1);
  return digits.length + digits.replaceAll('0', '').length + (exponent < 0 ? OPERATORS['/']! : 0);
}

function ownWeight(node: Formula): number {
  if (node.kind === 'call') return CHEAP_CALLS[node.name] ?? TRANSCENDENTAL;
  if (node.kind !== '^') return OPERATORS[node.kind] ?? 0;
  const { right } = node;
  const whole = right.kind === 'number' && isWholePower(right.re, right.im);
  return whole ? productsIn(right.re) : GENERAL_POWER;
}

/**
 * The length of the code for one step, in multiplications. It must be bounded: a WebAssembly
 * function has at most 50,000 variables, and a compiler's time grows faster than its input.
 */
export function weightOf(node: Formula, variables: readonly string[] = ORBIT_NAMES): number {
  if (!mentions(node, ...variables)) return 0;
  return children(node).reduce((sum, child) => sum + weightOf(child, variables), ownWeight(node));
}

/** The weight of a kernel's step, which holds the formula of every phase. */
export const weightOfPhases = (formula: Formula): number =>
  phasesOf(formula).maps.reduce((sum, map) => sum + weightOf(map), 0);
