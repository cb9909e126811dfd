/** Reads a formula's text into a tree. */
import jsep from 'jsep';
import { isSameNumber } from '../numeric/decimal-text.js';
import {
  applied,
  children,
  FUNCTIONS,
  real,
  joined,
  negated,
  type Formula,
  type FunctionName,
  type Operator,
} from './tree.js';
import { weightOf } from './weight.js';

// Functions that are written in terms of others, so that no algebra needs to know them.

const min = (a: Formula, b: Formula): Formula => joined(a, 'min', b);
const max = (a: Formula, b: Formula): Formula => negated(min(negated(a), negated(b)));
const clamp = (x: Formula, low: Formula, high: Formula): Formula => min(max(x, low), high);

function smoothstep(from: Formula, to: Formula, x: Formula): Formula {
  const t = clamp(joined(joined(x, '-', from), '/', joined(to, '-', from)), real(0), real(1));
  return joined(joined(t, '^', real(2)), '*', joined(real(3), '-', joined(real(2), '*', t)));
}

/** Each shorthand comes with the names of its operands, for error messages. */
const SHORTHANDS: Readonly<
  Record<string, readonly [operands: string, expand: (...operands: Formula[]) => Formula]>
> = {
  arg: ['z', (z) => applied('im', applied('log', z))],
  min: ['a, b', min],
  max: ['a, b', max],
  clamp: ['x, low, high', clamp],
  mix: ['a, b, share', (a, b, share) => joined(a, '+', joined(joined(b, '-', a), '*', share))],
  smoothstep: ['from, to, x', smoothstep],
};

export const MAX_FORMULA_LENGTH = 500;
/**
 * The densest text is `1i`, with three nodes in two characters. Only shorthands, which repeat their operands,
 * can exceed this limit.
 */
const MAX_NODES = 2 * MAX_FORMULA_LENGTH;
export const MAX_WEIGHT = 200;

const CONSTANTS = new Map<string, Formula>([
  ['i', { kind: 'number', re: 0, im: 1 }],
  ['pi', { ...real(Math.PI), source: applied('im', applied('log', real(-1))) }],
  ['e', { ...real(Math.E), source: applied('exp', real(1)) }],
]);
const VARIABLES = ['z', 'c', 'k'];
const SIGNS: readonly string[] = ['+', '-', '*', '/', '^'];

export const FUNCTION_NAMES: readonly string[] = [...FUNCTIONS, ...Object.keys(SHORTHANDS)];

/** Names that no param may have. The list cannot grow, since existing scenes may use any other name. */
export const RESERVED_NAMES: readonly string[] = [
  ...VARIABLES,
  ...CONSTANTS.keys(),
  ...FUNCTIONS.filter((name) => name !== 'floor' && name !== 'fract'),
];

export class FormulaError extends Error {
  constructor(
    message: string,
    /** The offset of the mistake in the formula's text. */
    readonly index: number,
  ) {
    super(message);
  }
}

/** Parses `text`, a formula of `variables` in which k and `params` may be used too. The text is never run. */
export function parseFormula(
  text: string,
  params: readonly string[],
  variables: readonly string[] = ['z', 'c'],
): Formula {
  const names = [...variables, 'k'];
  if (text.length > MAX_FORMULA_LENGTH) {
    throw new FormulaError(`a formula has at most ${MAX_FORMULA_LENGTH} characters. Shorten it`, 0);
  }
  const mistake = (message: string, token = ''): FormulaError =>
    new FormulaError(message, Math.max(0, text.indexOf(token)));

  function name(written: string): Formula {
    if (params.includes(written)) return { kind: 'name', name: written };
    const lower = written.toLowerCase();
    if (names.includes(lower)) return { kind: 'name', name: lower };
    const constant = CONSTANTS.get(lower);
    if (constant) return constant;
    if (FUNCTION_NAMES.includes(lower))
      throw mistake(`"${written}" needs brackets: ${usageOf(lower)}`, written);
    const known = [...names, ...CONSTANTS.keys(), ...params].join(', ');
    throw mistake(`unknown name "${written}". Use one of ${known}, or add it to params`, written);
  }

  function call({ callee, arguments: operands }: jsep.CallExpression): Formula {
    const written = callee.type === 'Identifier' ? (callee as jsep.Identifier).name : '(';
    const lower = written.toLowerCase();
    if (!FUNCTION_NAMES.includes(lower)) {
      const cure = `The functions are ${FUNCTION_NAMES.join(', ')}; to multiply, write *`;
      throw mistake(`"${written}" is not a function. ${cure}`, written);
    }
    const count = usageOf(lower).split(',').length;
    if (operands.length !== count)
      throw mistake(`${lower} takes ${COUNTS[count]!}: ${usageOf(lower)}`, written);
    const values = operands.map(convert);
    if (isFunction(lower)) return applied(lower, values[0]!);
    const expanded = SHORTHANDS[lower]![1](...values);
    if (!hasTooManyNodes(expanded)) return expanded;
    throw mistake(`${lower} holds too many other functions here. Use fewer`, written);
  }

  function convert(expression: jsep.Expression): Formula {
    const node = expression as jsep.CoreExpression;
    switch (node.type) {
      case 'Literal':
        if (Number.isFinite(node.value)) return literal(node.raw);
        throw mistake(`${node.raw} is not a number that a formula can hold`, node.raw);
      case 'Identifier':
        return name(node.name);
      case 'CallExpression':
        return call(node);
      case 'UnaryExpression':
        return signed(node.operator, convert(node.argument));
      case 'BinaryExpression':
        return binary(node);
      default:
        throw mistake('a formula is one expression, such as z^2 + c. To multiply, write *');
    }
  }

  function signed(operator: string, operand: Formula): Formula {
    if (operator === '+') return operand;
    if (operator === '-') return { kind: 'negate', operand };
    throw mistake(`unknown operator "${operator}". Use + - * / ^`, operator);
  }

  function binary({ operator, left, right }: jsep.BinaryExpression): Formula {
    const kind = operator === '**' ? '^' : operator;
    if (!SIGNS.includes(kind)) return signed(kind, convert(left));
    // jsep binds a sign tighter than any operator, but -z^2 means -(z^2).
    if (kind === '^' && left.type === 'UnaryExpression' && !bracketed.has(left)) {
      const sign = left as jsep.UnaryExpression;
      const power = binary({ type: 'BinaryExpression', operator, left: sign.argument, right });
      return signed(sign.operator, power);
    }
    return { kind: kind as Operator, left: convert(left), right: convert(right) };
  }

  const formula = convert(syntaxOf(text));
  if (weightOf(formula, variables) <= MAX_WEIGHT) return formula;
  throw mistake(
    `a formula does the work of at most ${MAX_WEIGHT} multiplications. Use fewer powers and functions`,
  );
}

function literal(text: string): Formula {
  const digits = text.toLowerCase().replace(/^\./, '0.');
  const number = real(Number(digits));
  return isSameNumber(digits, String(number.re)) ? number : { ...number, digits };
}

const COUNTS = ['', 'one value', 'two values', 'three values'];

const usageOf = (name: string): string =>
  `${name}(${isFunction(name) ? 'z' : SHORTHANDS[name]![0]})`;

export function hasTooManyNodes(formula: Formula): boolean {
  const nodes = [formula];
  for (const node of nodes) if (nodes.push(...children(node)) > MAX_NODES) return true;
  return false;
}

function isFunction(name: string): name is FunctionName {
  return (FUNCTIONS as readonly string[]).includes(name);
}

/** Nodes that stood in brackets, which jsep's tree does not record. */
const bracketed = new WeakSet<jsep.Expression>();

jsep.addBinaryOp('^', 11, true);
jsep.addBinaryOp('**', 11, true);
jsep.hooks.add('gobble-token', function (env) {
  if (this.char !== '(') return;
  const group = this.gobbleGroup() as jsep.Expression | false;
  if (!group) this.throwError('empty brackets');
  bracketed.add(group);
  env.node = this.gobbleTokenProperty(group);
});

function syntaxOf(text: string): jsep.Expression {
  const comma = /\d,\d/.exec(text);
  const partsValues = /\b(min|max|clamp|mix|smoothstep)\s*\(/i.test(text);
  if (comma && !partsValues)
    throw new FormulaError('write a decimal point, not a decimal comma', comma.index + 1);
  const bar = text.indexOf('|');
  if (bar >= 0) throw new FormulaError('a formula has no bars. For |z|, write abs(z)', bar);
  // 0.5i is one number, so it is bracketed: 1/2i is 1/(2i).
  const plain = text.replace(/(?<![\w.])((?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?)[ij]\b/gi, '($1*i)');
  try {
    return jsep(plain);
  } catch (error) {
    const { description, index } = error as { description: string; index: number };
    const cause = description.startsWith('Variable names cannot start')
      ? 'to multiply, write *, as in 2*z'
      : description.charAt(0).toLowerCase() + description.slice(1);
    throw new FormulaError(`cannot read the formula: ${cause}`, Math.min(index, text.length - 1));
  }
}
