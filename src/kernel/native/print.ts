import {
  ROUNDING_SHIFT,
  type Element,
  type Operation,
  type Place,
  type Program,
  type Slot,
  type Statement,
} from '../language/program.js';
import { infix, lanes, type Dialect, type Print } from './dialects.js';

const ELEMENT_TYPES: Record<Element, string> = {
  f64: 'double',
  f32: 'float',
  u16: 'unsigned short',
  u8: 'unsigned char',
};

/** Loops nested deeper than this are short, so they need not look out for a stop. */
const STOPPABLE_DEPTH = 2;

const nameOf = ({ id }: Slot): string => `s${id}`;

function literal(value: number): string {
  if (Number.isNaN(value)) return '__builtin_nan("")';
  if (!Number.isFinite(value)) return `${value < 0 ? '-' : ''}__builtin_inf()`;
  return value.toExponential();
}

const onBits =
  (operator: string): Print =>
  (a, b) =>
    `(vec)((bits)${a} ${operator} (bits)${b})`;

const wholeIn = (value: Slot, lane: number): string =>
  `(unsigned)((bits)(${nameOf(value)} + ${literal(ROUNDING_SHIFT)}))[${lane}]`;
const startOf = ({ array, element }: Place): string =>
  `((${ELEMENT_TYPES[element]} *)(memory + ${nameOf(array)}))`;
function elementAt(place: Place, lane = 0): string {
  const { index, offset } = place;
  const whole = index.type === 'int' ? nameOf(index) : `(long long)${wholeIn(index, lane)}`;
  return `${startOf(place)}[${whole} + ${offset}]`;
}
const vectorAt = (place: Place): string => `*(unaligned *)&${elementAt(place)}`;

const vectorOf = ({ width }: Dialect, print: (lane: number) => string): string =>
  `(vec){${lanes(width).map(print).join(', ')}}`;
const spreadOf = (dialect: Dialect, value: string): string => vectorOf(dialect, () => value);

function operationsIn(dialect: Dialect): Record<Operation, Print> {
  return {
    ...dialect.operations,
    add: infix('+'),
    sub: infix('-'),
    mul: infix('*'),
    div: infix('/'),
    neg: (a) => `-${a}`,
    abs: (a) => `(vec)((bits)${a} & ~0ULL >> 1)`,
    spread: (a) => spreadOf(dialect, a),
    bitAnd: onBits('&'),
    bitOr: onBits('|'),
    toExponent: (a) => `(vec)((bits)${a} << 52)`,
    fromExponent: (a) => `(vec)((bits)${a} >> 52)`,
    and: infix('&'),
    or: infix('|'),
    andNot: infix('& ~'),
    intAdd: infix('+'),
    intSub: infix('-'),
    intMul: infix('*'),
    intLess: infix('<'),
    intSelect: (condition, a, b) => `${condition} ? ${a} : ${b}`,
    copy: (a) => a,
  };
}

const assign = (target: Slot, value: string): string => `${nameOf(target)} = ${value};`;

/** `depth` is the number of loops around the statement. */
function printerFor(dialect: Dialect): (statement: Statement, depth: number) => string {
  const operations = operationsIn(dialect);
  return function print(statement, depth): string {
    const block = (inner: readonly Statement[], level: number): string =>
      inner.map((part) => print(part, level)).join('\n');
    switch (statement.kind) {
      case 'compute':
        return assign(
          statement.target,
          operations[statement.operation](...statement.operands.map(nameOf)),
        );
      case 'call':
        throw new Error(`a native kernel has no ${statement.name}`);
      case 'constant': {
        const { target, value, stride } = statement;
        return assign(
          target,
          target.type === 'int'
            ? String(value)
            : vectorOf(dialect, (lane) => literal(value + lane * stride)),
        );
      }
      case 'load':
        return assign(statement.target, vectorAt(statement.place));
      case 'broadcast':
        return assign(statement.target, spreadOf(dialect, elementAt(statement.place)));
      case 'gather':
        return assign(
          statement.target,
          vectorOf(dialect, (lane) => elementAt(statement.place, lane)),
        );
      case 'store':
        return `${vectorAt(statement.place)} = ${nameOf(statement.value)};`;
      case 'scatter':
      case 'scatterAdd': {
        const { kind, place, value } = statement;
        const part = (lane: number): string =>
          place.element.startsWith('u') ? wholeIn(value, lane) : `${nameOf(value)}[${lane}]`;
        return lanes(dialect.width)
          .map(
            (lane) => `${elementAt(place, lane)} ${kind === 'scatter' ? '=' : '+='} ${part(lane)};`,
          )
          .join('\n');
      }
      case 'pack':
        return `${vectorAt(statement.place)} = ${dialect.compress(nameOf(statement.mask), nameOf(statement.value))};`;
      case 'loop':
        return `for (;;) {\n${depth < STOPPABLE_DEPTH ? 'if (*stop) return 0;' : ''}\n${block(statement.body, depth + 1)}\n}`;
      case 'while':
        return `if (!${nameOf(statement.condition)}) break;`;
      case 'if':
        return `if (${nameOf(statement.condition)}) {\n${block(statement.body, depth)}\n}`;
    }
  };
}

/**
 * The program as C: `int run(char *memory, const volatile int *stop)`. It returns early, with
 * nothing of use, once `*stop` is set: a thread cannot be ended while it is in native code.
 */
export function printC(
  { parameters, slots, body, results: [result] }: Program,
  dialect: Dialect,
): string {
  const print = printerFor(dialect);
  const types = { vec: 'vec', mask: dialect.maskType, int: 'long long' };
  const size = `vector_size(${8 * dialect.width})`;
  return [
    `typedef double vec __attribute__((${size}));`,
    `typedef double unaligned __attribute__((${size}, aligned(8)));`,
    `typedef unsigned long long bits __attribute__((${size}));`,
    ...dialect.declarations,
    'int run(char *memory, const volatile int *stop) {',
    ...slots.map((slot) => `${types[slot.type]} ${nameOf(slot)};`),
    ...parameters.map(({ slot }, position) => {
      const value = `((double *)memory)[${position}]`;
      return `${nameOf(slot)} = ${slot.type === 'vec' ? spreadOf(dialect, value) : value};`;
    }),
    ...body.map((statement) => print(statement, 0)),
    `return ${result ? nameOf(result) : 0};`,
    '}\n',
  ].join('\n');
}
