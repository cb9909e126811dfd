/** Evaluates a formula's tree in any arithmetic. */
import type { Formula, FunctionName } from './tree.js';

/** The functions that an algebra supplies. `evaluate` derives the other functions from these. */
export type Primitive = Exclude<FunctionName, 'sinh' | 'cosh' | 'tanh' | 'fract'>;

/**
 * An arithmetic in which formulas are evaluated. T may be a number, a kernel's vector of numbers, or a value
 * paired with its derivatives: the same formula tree serves them all.
 */
export interface Algebra<T> {
  /** An arithmetic that keeps more digits than a double takes the real part from `digits`. */
  constant(re: number, im: number, digits?: string): T;
  add(a: T, b: T): T;
  subtract(a: T, b: T): T;
  negate(a: T): T;
  multiply(a: T, b: T): T;
  square(a: T): T;
  divide(a: T, b: T): T;
  /** 1/a, but 0 for 0, since 0^k is 0 for every k. */
  reciprocal(a: T): T;
  /** The principal branch. */
  power(base: T, exponent: T): T;
  call(name: Primitive, a: T): T;
  /** `then` where a's real part is below b's, and `otherwise` elsewhere. */
  below(a: T, b: T, then: T, otherwise: T): T;
}

const LARGEST_MULTIPLIED_POWER = 64;

/** Whether raising to re + i·im is done by multiplying, and not through a logarithm. */
export function isWholePower(re: number, im: number): boolean {
  return im === 0 && re !== 0 && Number.isInteger(re) && Math.abs(re) <= LARGEST_MULTIPLIED_POWER;
}

export function evaluate<T>(formula: Formula, algebra: Algebra<T>, names: Map<string, T>): T {
  function value(node: Formula): T {
    switch (node.kind) {
      case 'number':
        return algebra.constant(node.re, node.im, node.digits);
      case 'name':
        return lookUp(node.name);
      case 'hybrid':
        throw new Error('a hybrid is evaluated one phase at a time');
      case 'negate':
        return algebra.negate(value(node.operand));
      case 'call':
        return call(node.name, value(node.operand));
      case '+':
        return algebra.add(value(node.left), value(node.right));
      case '-':
        return algebra.subtract(value(node.left), value(node.right));
      case '*': {
        const [left, right] = [value(node.left), value(node.right)];
        return left === right ? algebra.square(left) : algebra.multiply(left, right);
      }
      case '/':
        return algebra.divide(value(node.left), value(node.right));
      case 'min': {
        const a = algebra.call('re', value(node.left));
        const b = algebra.call('re', value(node.right));
        return algebra.below(a, b, a, b);
      }
      case '^':
        return node.right.kind === 'number' && isWholePower(node.right.re, node.right.im)
          ? wholePower(value(node.left), node.right.re)
          : algebra.power(value(node.left), value(node.right));
    }
  }

  function lookUp(name: string): T {
    const found = names.get(name);
    if (found === undefined) throw new Error(`the formula's "${name}" has no value`);
    return found;
  }

  function wholePower(base: T, exponent: number): T {
    if (exponent < 0) return algebra.reciprocal(wholePower(base, -exponent));
    if (exponent === 1) return base;
    return exponent % 2 === 0
      ? algebra.square(wholePower(base, exponent / 2))
      : algebra.multiply(wholePower(base, exponent - 1), base);
  }

  function call(name: FunctionName, a: T): T {
    const turn = (x: T, sign: number): T => algebra.multiply(algebra.constant(0, sign), x);
    if (name === 'cosh') return algebra.call('cos', turn(a, 1));
    if (name === 'sinh') return turn(algebra.call('sin', turn(a, 1)), -1);
    if (name === 'tanh') return turn(algebra.call('tan', turn(a, 1)), -1);
    if (name === 'fract') return algebra.subtract(algebra.call('re', a), algebra.call('floor', a));
    return algebra.call(name, a);
  }

  return value(formula);
}
