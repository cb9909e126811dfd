import jsep from 'jsep';
import { FUNCTIONS, type Formula, type FunctionName, type Operator } from './tree.js';
import { weightOf } from './weight.js';

export const MAX_FORMULA_LENGTH = 500;
/** `1i` is two characters and three nodes. */
export const MAX_FORMULA_NODES = 2 * MAX_FORMULA_LENGTH;
export const MAX_WEIGHT = 200;

const CONSTANTS = new Map<string, Formula>([
  ['i', { kind: 'number', re: 0, im: 1 }],
  ['pi', { kind: 'number', re: Math.PI, im: 0 }],
  ['e', { kind: 'number', re: Math.E, im: 0 }],
]);
const VARIABLES = ['z', 'c', 'k'];
const OPERATORS: readonly string[] = ['+', '-', '*', '/', '^'];

export const RESERVED_NAMES: readonly string[] = [...VARIABLES, ...CONSTANTS.keys(), ...FUNCTIONS];

export class FormulaError extends Error {
  constructor(
    message: string,
    /** The offset of the mistake in the formula's text. */
    readonly index: number,
  ) {
    super(message);
  }
}

/** Parses `text`, in which `params` may be used as names. The text is never run. */
export function parseFormula(text: string, params: readonly string[]): Formula {
  if (text.length > MAX_FORMULA_LENGTH) {
    throw new FormulaError(`a formula has at most ${MAX_FORMULA_LENGTH} characters. Shorten it`, 0);
  }
  const mistake = (message: string, token = ''): FormulaError =>
    new FormulaError(message, Math.max(0, text.indexOf(token)));

  function name(written: string): Formula {
    if (params.includes(written)) return { kind: 'name', name: written };
    const lower = written.toLowerCase();
    if (VARIABLES.includes(lower)) return { kind: 'name', name: lower };
    const constant = CONSTANTS.get(lower);
    if (constant) return constant;
    if (isFunction(lower)) throw mistake(`"${written}" needs brackets: ${lower}(z)`, written);
    const known = [...VARIABLES, ...CONSTANTS.keys(), ...params].join(', ');
    throw mistake(`unknown name "${written}". Use one of ${known}, or add it to params`, written);
  }

  function call({ callee, arguments: operands }: jsep.CallExpression): Formula {
    const written = callee.type === 'Identifier' ? (callee as jsep.Identifier).name : '(';
    const lower = written.toLowerCase();
    if (!isFunction(lower)) {
      const cure = `The functions are ${FUNCTIONS.join(', ')}; to multiply, write *`;
      throw mistake(`"${written}" is not a function. ${cure}`, written);
    }
    if (operands.length !== 1) throw mistake(`${lower} takes one value: ${lower}(z)`, written);
    return { kind: 'call', name: lower, operand: convert(operands[0]!) };
  }

  function convert(expression: jsep.Expression): Formula {
    const node = expression as jsep.CoreExpression;
    switch (node.type) {
      case 'Literal':
        if (Number.isFinite(node.value)) return { kind: 'number', re: Number(node.value), im: 0 };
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
    if (!OPERATORS.includes(kind)) return signed(kind, convert(left));
    // jsep binds a sign tighter than any operator, but -z^2 means -(z^2).
    if (kind === '^' && left.type === 'UnaryExpression' && !bracketed.has(left)) {
      const sign = left as jsep.UnaryExpression;
      const power = binary({ type: 'BinaryExpression', operator, left: sign.argument, right });
      return signed(sign.operator, power);
    }
    return { kind: kind as Operator, left: convert(left), right: convert(right) };
  }

  const formula = convert(syntaxOf(text));
  if (weightOf(formula) <= MAX_WEIGHT) return formula;
  throw mistake(
    `a formula does the work of at most ${MAX_WEIGHT} multiplications. Use fewer powers and functions`,
  );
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
  if (comma) throw new FormulaError('write a decimal point, not a decimal comma', comma.index + 1);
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
