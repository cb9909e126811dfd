/** Functions that are written in terms of others, so that no algebra needs to know them. */
import type { Formula, FunctionName, Operator } from './tree.js';

const number = (re: number): Formula => ({ kind: 'number', re, im: 0 });
const call = (name: FunctionName, operand: Formula): Formula => ({ kind: 'call', name, operand });
const join = (left: Formula, kind: Operator, right: Formula): Formula => ({ kind, left, right });
const negated = (operand: Formula): Formula => ({ kind: 'negate', operand });

const min = (a: Formula, b: Formula): Formula => join(a, 'min', b);
const max = (a: Formula, b: Formula): Formula => negated(min(negated(a), negated(b)));
const clamp = (x: Formula, low: Formula, high: Formula): Formula => min(max(x, low), high);

function smoothstep(from: Formula, to: Formula, x: Formula): Formula {
  const t = clamp(join(join(x, '-', from), '/', join(to, '-', from)), number(0), number(1));
  return join(join(t, '^', number(2)), '*', join(number(3), '-', join(number(2), '*', t)));
}

/** Each with the names of its operands, for messages. */
export const SHORTHANDS: Readonly<
  Record<string, readonly [operands: string, expand: (...operands: Formula[]) => Formula]>
> = {
  arg: ['z', (z) => call('im', call('log', z))],
  min: ['a, b', min],
  max: ['a, b', max],
  clamp: ['x, low, high', clamp],
  mix: ['a, b, share', (a, b, share) => join(a, '+', join(join(b, '-', a), '*', share))],
  smoothstep: ['from, to, x', smoothstep],
};
