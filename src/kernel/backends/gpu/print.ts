/**
 * Prints a program's statements for a GPU, in either of two dialects. Both keep integers in floats
 * too, so they are exact up to 2^24.
 *
 * WGSL leaves the result of an overflow undefined. So each thread keeps the `peak` of what it is
 * about to multiply, which passes `SAFE_FACTOR` before anything overflows, and then reports
 * `OUT_OF_RANGE` so that the CPU redoes its orbit.
 */
import type {
  Operation,
  Parameter,
  Place,
  Program,
  Slot,
  Statement,
} from '../../language/program.js';
import type { DeviceKernel } from './device.js';
import { SEAL } from './seal.js';

/** Hundreds of products of such numbers still sum to a finite float. */
export const SAFE_FACTOR = 2 ** 60;
/** The first result of a thread whose numbers may have left single precision. */
export const OUT_OF_RANGE = -(2 ** 127);

const LARGEST_FLOAT = 2 ** 128 - 2 ** 104;
const SMALLEST_NORMAL = 2 ** -126;
/** In additions: what a division or an elementary function costs, and what adding to a sum does. */
const SLOW_OPERATION = 8;
const ATOMIC_OPERATION = 32;

type Print = (...operands: string[]) => string;

/** Where the JavaScript of gpu.js and WGSL differ. */
export interface Dialect {
  readonly number: (value: number) => string;
  readonly math: (name: string) => Print;
  readonly choose: (condition: string, then: string, otherwise: string) => string;
  readonly read: (place: Place) => string;
  readonly addTo?: (place: Place, amount: string) => string;
}

export const get = ({ id }: Slot): string => `s${id}`;
export const set = (slot: Slot, value: string): string => `${get(slot)} = ${value};`;
const float = (value: number): number =>
  Math.fround(Math.max(-LARGEST_FLOAT, Math.min(LARGEST_FLOAT, value)));
const infix =
  (operator: string): Print =>
  (a, b) =>
    `${a} ${operator} ${b}`;

function unsupported(what: string): never {
  throw new Error(`this GPU kernel can have no ${what}`);
}

function nonZero({ number, math, choose }: Dialect, a: string): string {
  const least = number(SMALLEST_NORMAL);
  return choose(`${math('abs')(a)} < ${least}`, least, a);
}

function operationsIn(dialect: Dialect): Partial<Record<Operation, Print>> {
  const { number, math, choose } = dialect;
  const oneIf: Print = (condition) => choose(condition, number(1), number(0));
  return {
    add: infix('+'),
    sub: infix('-'),
    mul: infix('*'),
    div: (a, b) => `${a} / ${nonZero(dialect, b)}`,
    neg: (a) => `-${a}`,
    abs: math('abs'),
    sqrt: math('sqrt'),
    floor: math('floor'),
    min: math('min'),
    max: math('max'),
    select: choose,
    keep: (mask, a) => choose(mask, a, number(0)),
    spread: (a) => a,
    less: infix('<'),
    atMost: infix('<='),
    and: infix('&&'),
    or: infix('||'),
    andNot: (a, b) => `${a} && !${b}`,
    any: oneIf,
    popcount: oneIf,
    intAdd: infix('+'),
    intSub: infix('-'),
    intMul: infix('*'),
    intLess: (a, b) => oneIf(`${a} < ${b}`),
    intSelect: (condition, a, b) => choose(`${condition} != 0`, a, b),
    copy: (a) => a,
  };
}

/** Raises the peak past `SAFE_FACTOR` if the operation could overflow. */
function guards(dialect: Dialect, name: string, operands: string[], looping: boolean): string[] {
  const { number, math, choose } = dialect;
  const [a = '', b = ''] = operands;
  const abs = math('abs');
  const watch = (size: string): string => `peak = ${math('max')('peak', size)};`;
  const shrunk = (value: string, by: number): string => `(${abs(value)} * ${number(1 / by)})`;
  const over = (size: string, bound: string): string[] => [
    watch(choose(`${size} > ${bound}`, number(2 * SAFE_FACTOR), number(0))),
  ];
  if (name === 'exp') return over(a, number(2 * Math.log(SAFE_FACTOR)));
  if (name === 'div') return over(shrunk(a, SAFE_FACTOR ** 2), abs(nonZero(dialect, b)));
  if (name !== 'mul') return [];
  // In a loop only the factors are tested. That is cheaper, but also rejects huge times small.
  if (looping) return [...new Set(operands)].map((factor) => watch(abs(factor)));
  const product = `${shrunk(a, 2 ** 64)} * ${shrunk(b, 2 ** 64)}`;
  return over(product, number((SAFE_FACTOR / 2 ** 64) ** 2));
}

/** The lines of a body. The slots and `peak` are the caller's to declare. */
export function printBody(dialect: Dialect, statements: readonly Statement[]): string[] {
  const { number, math } = dialect;
  const operations = operationsIn(dialect);
  const printAll = (body: readonly Statement[], looping: boolean): string[] =>
    body.flatMap((statement) => print(statement, looping));

  function print(statement: Statement, looping: boolean): string[] {
    switch (statement.kind) {
      case 'compute': {
        const { target, operation } = statement;
        const operands = statement.operands.map(get);
        const value = (operations[operation] ?? unsupported(operation))(...operands);
        return [...guards(dialect, operation, operands, looping), set(target, value)];
      }
      case 'call': {
        const { target, name } = statement;
        const operands = statement.operands.map(get);
        const safe =
          name === 'log' ? operands.map((a) => math('max')(a, number(SMALLEST_NORMAL))) : operands;
        return [...guards(dialect, name, operands, looping), set(target, math(name)(...safe))];
      }
      case 'constant':
        return [set(statement.target, number(float(statement.value)))];
      case 'load':
      case 'broadcast':
      case 'gather':
        return [set(statement.target, dialect.read(statement.place))];
      case 'scatterAdd':
        return [(dialect.addTo ?? unsupported('sums'))(statement.place, get(statement.value))];
      case 'loop':
        return ['while (true) {', ...printAll(statement.body, true), '}'];
      case 'while':
        return [`if (${get(statement.condition)} == 0) { break; }`];
      case 'if':
        return [
          `if (${get(statement.condition)} != 0) {`,
          ...printAll(statement.body, looping),
          '}',
        ];
      default:
        return unsupported(statement.kind);
    }
  }
  return printAll(statements, false);
}

function costOf(statement: Statement, looping: boolean): number {
  if ('body' in statement) {
    const inside = looping || statement.kind === 'loop';
    return statement.body.reduce((sum, inner) => sum + costOf(inner, inside), 0);
  }
  const operation = statement.kind === 'compute' ? statement.operation : undefined;
  if (!looping || operation === 'copy') return 0;
  if (statement.kind === 'scatterAdd') return ATOMIC_OPERATION;
  return statement.kind === 'call' || operation === 'div' ? SLOW_OPERATION : 1;
}

export function kernelOf(
  lines: readonly string[],
  passed: readonly Parameter[],
  { body, results }: Program,
): DeviceKernel {
  return {
    source: lines.join('\n'),
    parameters: [...passed, { name: SEAL, type: 'real' }].map(({ name, type }) => ({
      name,
      type: type === 'int' || type === 'real' ? 'Float' : 'Array',
    })),
    results: Math.max(1, results.length) + 1,
    cost: body.reduce((sum, statement) => sum + costOf(statement, false), 0),
  };
}
