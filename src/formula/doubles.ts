/** Evaluates formulas in doubles, one point at a time. */
import type { Complex } from '../numeric/complex.js';
import { evaluate } from './algebra.js';
import { complexAlgebra, type Pair, type Real } from './complex-algebra.js';
import type { Formula } from './tree.js';

type Operand = Double | number;
const plain = (operand: Operand): number => (typeof operand === 'number' ? operand : operand.value);

class Double implements Real<Double> {
  constructor(readonly value: number) {}

  get isZero(): boolean {
    return this.value === 0;
  }
  add(other: Operand): Double {
    return new Double(this.value + plain(other));
  }
  sub(other: Operand): Double {
    return new Double(this.value - plain(other));
  }
  mul(other: Operand): Double {
    return new Double(this.value * plain(other));
  }
  div(other: Operand): Double {
    return new Double(this.value / plain(other));
  }
  twice(): Double {
    return this.add(this);
  }
  neg(): Double {
    return new Double(-this.value);
  }
  abs(): Double {
    return new Double(Math.abs(this.value));
  }
  below(limit: Operand, then: Operand, otherwise: Operand): Double {
    return new Double(plain(this.value < plain(limit) ? then : otherwise));
  }
}

const doubles = complexAlgebra<Double>({
  constant: (value) => new Double(value),
  sqrt: (x) => new Double(Math.sqrt(x.value)),
  floor: (x) => new Double(Math.floor(x.value)),
  exp: (x) => new Double(Math.exp(x.value)),
  log: (x) => new Double(Math.log(x.value)),
  sinCos: (x) => [new Double(Math.sin(x.value)), new Double(Math.cos(x.value))],
  // Adding 0 turns −0 into 0, which keeps the negative real axis at +π.
  atan2: (y, x) => new Double(Math.atan2(y.value + 0, x.value)),
  tiny: Number.MIN_VALUE,
});

/** The value of a formula at one point. For constants and single orbits; kernels do the rest. */
export function valueOf(formula: Formula, names: Iterable<readonly [string, Complex]>): Complex {
  const values = new Map<string, Pair<Double>>();
  for (const [name, { re, im }] of names) values.set(name, doubles.constant(re, im));
  const { re, im } = evaluate(formula, doubles, values);
  return { re: re.value, im: im.value };
}
