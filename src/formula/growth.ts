/** How a formula grows for large z, which decides whether a large orbit has escaped for good. */
import { valueOf } from './doubles.js';
import { contains, mentions, type Formula } from './tree.js';

/** Over all directions of a large z, the modulus ranges from |z|^least to |z|^most. */
type Growth = readonly [least: number, most: number];

const STEADY: Growth = [0, 0];
const EXPONENTIAL: Growth = [-Infinity, Infinity];
/** A sine stays near 1 along a line, and dips below that only at its zeros. */
const WAVE: Growth = [-0.5, Infinity];
const WAVES = ['sin', 'cos', 'sinh', 'cosh'];
/** The value assumed for an exponent that depends on c or a parameter. */
const USUAL_POWER = 2;

function raised([least, most]: Growth, power: number): Growth {
  if (power === 0) return STEADY;
  return power > 0 ? [least * power, most * power] : [most * power, least * power];
}

const product = (a: Growth, b: Growth): Growth => [a[0] + b[0], a[1] + b[1]];

function growthOf(node: Formula, power: number): Growth {
  if (!mentions(node, 'z')) return STEADY;
  const of = (part: Formula): Growth => growthOf(part, power);
  switch (node.kind) {
    case '+':
    case 'min':
    case '-': {
      const [left, right] = [of(node.left), of(node.right)];
      return [Math.max(left[0], right[0]), Math.max(left[1], right[1])];
    }
    case '*':
      return product(of(node.left), of(node.right));
    case '/':
      return product(of(node.left), raised(of(node.right), -1));
    case '^': {
      if (of(node.right)[1] > 0) return EXPONENTIAL;
      const varies = contains(node.right, (part) => part.kind === 'name' && part.name !== 'k');
      const exponent = varies ? USUAL_POWER : valueOf(node.right, [['k', { re: power, im: 0 }]]).re;
      return raised(of(node.left), exponent);
    }
    case 'hybrid': {
      const growths = node.maps.map(of);
      return growths.reduce((a, b) => (b[1] > a[1] ? b : a));
    }
    case 'negate':
      return of(node.operand);
    case 'call': {
      const operand = of(node.operand);
      if (node.name === 'exp') return operand[1] > 0 ? EXPONENTIAL : STEADY;
      if (WAVES.includes(node.name)) return operand[1] > 0 ? WAVE : STEADY;
      if (node.name === 'sqrt') return raised(operand, 0.5);
      return ['tan', 'tanh', 'log', 'fract'].includes(node.name) ? STEADY : operand;
    }
    default:
      return [1, 1];
  }
}

/**
 * Whether the formula outgrows every power of z in some directions, and brings z back from others, as exp(z)
 * + c does. Then only an orbit that overflows is known to escape.
 */
export function isExplosive(formula: Formula, power: number): boolean {
  const [least, most] = growthOf(formula, power);
  return least < 1 && most === Infinity;
}

/** The power of |z| that the formula at least reaches, in every direction of a large z. */
export const leastGrowth = (formula: Formula, power: number): number => growthOf(formula, power)[0];
