/**
 * Prints a program as the JavaScript that gpu.js translates to WGSL. gpu.js keeps integers in
 * floats too, so they are exact up to 2^24.
 *
 * WGSL leaves the result of an overflow undefined. So each thread keeps the peak of what it is
 * about to multiply, which passes `SAFE_FACTOR` before anything overflows, and owns up to it.
 */
import type { Operation, Place, Program, Slot, Statement } from '../language/program.js';
import type { DeviceKernel } from './device.js';

/** Hundreds of products of such numbers still sum to a finite float. */
export const SAFE_FACTOR = 2 ** 60;
/** The first result of a thread whose numbers may have left single precision. */
export const OUT_OF_RANGE = -(2 ** 127);

const LARGEST_FLOAT = 2 ** 128 - 2 ** 104;
const SMALLEST_NORMAL = 2 ** -126;
/** What a division or an elementary function costs, in additions. */
const SLOW_OPERATION = 8;

type Print = (...operands: string[]) => string;
const infix =
  (operator: string): Print =>
  (a, b) =>
    `${a} ${operator} ${b}`;
const math =
  (name: string): Print =>
  (...operands) =>
    `Math.${name}(${operands.join(', ')})`;
const [abs, max] = [math('abs'), math('max')];
const nonZero: Print = (a) => `(${abs(a)} < ${SMALLEST_NORMAL} ? ${SMALLEST_NORMAL} : ${a})`;
const oneIf: Print = (condition) => `${condition} ? 1 : 0`;

const OPERATIONS: Partial<Record<Operation, Print>> = {
  add: infix('+'),
  sub: infix('-'),
  mul: infix('*'),
  div: (a, b) => `${a} / ${nonZero(b)}`,
  neg: (a) => `-${a}`,
  abs,
  sqrt: math('sqrt'),
  min: math('min'),
  max,
  select: (mask, a, b) => `${mask} ? ${a} : ${b}`,
  keep: (mask, a) => `${mask} ? ${a} : 0`,
  spread: (a) => a,
  less: infix('<'),
  atMost: infix('<='),
  and: infix('&&'),
  or: infix('||'),
  andNot: (a, b) => `${a} && !${b}`,
  any: oneIf,
  tally: oneIf,
  intAdd: infix('+'),
  intSub: infix('-'),
  intMul: infix('*'),
  intLess: (a, b) => oneIf(`${a} < ${b}`),
  intSelect: (condition, a, b) => `${condition} !== 0 ? ${a} : ${b}`,
  copy: (a) => a,
};

const get = ({ id }: Slot): string => `s${id}`;
const set = (slot: Slot, value: string): string => `${get(slot)} = ${value};`;
const watch = (size: string): string => `peak = ${max('peak', size)};`;
const shrunk = (a: string, by: number): string => `(${abs(a)} * ${1 / by})`;
const float = (value: number): number =>
  Math.fround(Math.max(-LARGEST_FLOAT, Math.min(LARGEST_FLOAT, value)));

function unsupported(what: string): never {
  throw new Error(`a gpu.js kernel has no ${what}`);
}

/** Raises the peak past `SAFE_FACTOR` if the operation could overflow. */
function guards(name: string, operands: readonly string[], looping: boolean): string[] {
  const [a = '', b = ''] = operands;
  const over = (condition: string): string => watch(`${condition} ? ${2 * SAFE_FACTOR} : 0`);
  if (name === 'exp') return [over(`${a} > ${2 * Math.log(SAFE_FACTOR)}`)];
  if (name === 'div') return [over(`${shrunk(a, SAFE_FACTOR ** 2)} > ${abs(nonZero(b))}`)];
  if (name !== 'mul') return [];
  // A loop takes the cheaper test, which also turns away a huge factor times a small one.
  if (looping) return [...new Set(operands)].map((factor) => watch(abs(factor)));
  return [over(`${shrunk(a, 2 ** 64)} * ${shrunk(b, 2 ** 64)} > ${(SAFE_FACTOR / 2 ** 64) ** 2}`)];
}

const read = ({ array, index, offset }: Place): string =>
  `${get(array)}[${get(index)} + ${offset}]`;

function printAll(body: readonly Statement[], looping: boolean): string[] {
  return body.flatMap((statement) => print(statement, looping));
}

function print(statement: Statement, looping: boolean): string[] {
  switch (statement.kind) {
    case 'compute': {
      const { target, operation } = statement;
      const operands = statement.operands.map(get);
      const value = (OPERATIONS[operation] ?? unsupported(operation))(...operands);
      return [...guards(operation, operands, looping), set(target, value)];
    }
    case 'call': {
      const { target, name } = statement;
      const operands = statement.operands.map(get);
      const safe = name === 'log' ? operands.map((a) => max(a, `${SMALLEST_NORMAL}`)) : operands;
      return [...guards(name, operands, looping), set(target, math(name)(...safe))];
    }
    case 'constant':
      return [set(statement.target, `${float(statement.value)}`)];
    case 'load':
    case 'broadcast':
    case 'gather':
      return [set(statement.target, read(statement.place))];
    case 'loop':
      return ['while (true) {', ...printAll(statement.body, true), '}'];
    case 'while':
      return [`if (${get(statement.condition)} === 0) { break; }`];
    case 'if':
      return [
        `if (${get(statement.condition)} !== 0) {`,
        ...printAll(statement.body, looping),
        '}',
      ];
    default:
      return unsupported(statement.kind);
  }
}

function costOf(statement: Statement, looping: boolean): number {
  if ('body' in statement) {
    const inside = looping || statement.kind === 'loop';
    return statement.body.reduce((sum, inner) => sum + costOf(inner, inside), 0);
  }
  const operation = statement.kind === 'compute' ? statement.operation : undefined;
  if (!looping || operation === 'copy') return 0;
  return statement.kind === 'call' || operation === 'div' ? SLOW_OPERATION : 1;
}

/** The parameter named `thread` is not passed: it gets each thread's number. */
export function printGpuJs({ parameters, slots, body, results }: Program): DeviceKernel {
  const passed = parameters.filter(({ name }) => name !== 'thread');
  const thread = parameters.find(({ name }) => name === 'thread');
  const locals = slots.filter((slot) => !passed.some((parameter) => parameter.slot === slot));
  const [first, ...others] = results.map(get);
  const returned = [`peak > ${SAFE_FACTOR} ? ${OUT_OF_RANGE} : ${first!}`, ...others].join(', ');
  const lines = [
    `function (${passed.map(({ slot }) => get(slot)).join(', ')}) {`,
    // gpu.js infers a variable's type from its first value, and a fraction leaves no doubt.
    'let peak = 0.5;',
    ...locals.map((slot) => `let ${set(slot, slot.type === 'mask' ? 'false' : '0.5')}`),
    ...(thread ? [set(thread.slot, 'this.thread.x')] : []),
    ...printAll(body, false),
    others.length > 0 ? `return [${returned}];` : `return ${returned};`,
    '}',
  ];
  return {
    source: lines.join('\n'),
    parameters: passed.map(({ name, type }) => ({
      name,
      type: type === 'int' || type === 'real' ? 'Float' : 'Array',
    })),
    results: results.length,
    cost: body.reduce((sum, statement) => sum + costOf(statement, false), 0),
  };
}
