/** Functions that are written in terms of others, so that no algebra needs to know them. */
import { applied, joined, negated, real, type Formula } from './tree.js';

const min = (a: Formula, b: Formula): Formula => joined(a, 'min', b);
const max = (a: Formula, b: Formula): Formula => negated(min(negated(a), negated(b)));
const clamp = (x: Formula, low: Formula, high: Formula): Formula => min(max(x, low), high);

function smoothstep(from: Formula, to: Formula, x: Formula): Formula {
  const t = clamp(joined(joined(x, '-', from), '/', joined(to, '-', from)), real(0), real(1));
  return joined(joined(t, '^', real(2)), '*', joined(real(3), '-', joined(real(2), '*', t)));
}

/** Each with the names of its operands, for messages. */
export const SHORTHANDS: Readonly<
  Record<string, readonly [operands: string, expand: (...operands: Formula[]) => Formula]>
> = {
  arg: ['z', (z) => applied('im', applied('log', z))],
  min: ['a, b', min],
  max: ['a, b', max],
  clamp: ['x, low, high', clamp],
  mix: ['a, b, share', (a, b, share) => joined(a, '+', joined(joined(b, '-', a), '*', share))],
  smoothstep: ['from, to, x', smoothstep],
};
