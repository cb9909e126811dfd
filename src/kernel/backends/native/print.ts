import { PRECISIONS, type Precision } from '../../language/precision.js';
import type { Operation, Program, Slot, Statement } from '../../language/program.js';
import { infix, lanes, type VectorDialect, type Print, type Vectors } from './dialects.js';
import { C_TYPES, CAccess, nameOf, wholes } from './memory.js';

/** Loops nested deeper than this are short, so they need not check the stop flag. */
const STOPPABLE_DEPTH = 2;

function literal(value: number): string {
  if (Number.isNaN(value)) return '__builtin_nan("")';
  if (!Number.isFinite(value)) return `${value < 0 ? '-' : ''}__builtin_inf()`;
  return value.toExponential();
}

const onBits =
  (operator: string): Print =>
  (a, b) =>
    `(vec)((bits)${a} ${operator} (bits)${b})`;

const vectorOf = ({ width }: Vectors, print: (lane: number) => string): string =>
  `(vec){${lanes(width).map(print).join(', ')}}`;
const spreadOf = (vectors: Vectors, value: string): string => vectorOf(vectors, () => value);

function operationsIn(vectors: Vectors, precision: Precision): Record<Operation, Print> {
  const { mantissaBits } = PRECISIONS[precision];
  return {
    ...vectors.operations,
    add: infix('+'),
    sub: infix('-'),
    mul: infix('*'),
    div: infix('/'),
    neg: (a) => `-${a}`,
    abs: (a) => `(vec)((bits)${a} & ~(bits){0} >> 1)`,
    spread: (a) => spreadOf(vectors, a),
    bitAnd: onBits('&'),
    bitOr: onBits('|'),
    bitXor: onBits('^'),
    toExponent: (a) => `(vec)((bits)${a} << ${mantissaBits})`,
    fromExponent: (a) => `(vec)((bits)${a} >> ${mantissaBits})`,
    toBits: (a, shift) => `(vec)(${wholes(a, precision)} << (int)${shift})`,
    fromBits: (a, shift, mask) =>
      `__builtin_convertvector((ints)((bits)${a} >> (int)${shift} & (unsigned)${mask}), vec)`,
    and: infix('&'),
    or: infix('|'),
    andNot: infix('& ~'),
    toInt: (a) => `(long long)${a}[0]`,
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
function printerFor(
  vectors: Vectors,
  precision: Precision,
): (statement: Statement, depth: number) => string {
  const [operations, memory] = [operationsIn(vectors, precision), new CAccess(vectors, precision)];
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
            : vectorOf(vectors, (lane) => literal(value + lane * stride)),
        );
      }
      case 'load':
        return assign(statement.target, memory.load(statement.place));
      case 'broadcast':
        return assign(statement.target, spreadOf(vectors, memory.element(statement.place)));
      case 'gather':
        return assign(
          statement.target,
          vectorOf(vectors, (lane) => memory.element(statement.place, lane)),
        );
      case 'gatherQuad':
        return memory.gatherQuad(statement.place, statement.targets);
      case 'prefetch':
      case 'prefetchScattered':
        return memory[statement.kind](statement.place);
      case 'store':
        return memory.store(statement.place, nameOf(statement.value));
      case 'scatter':
        return memory.scatter(statement.place, statement.value);
      case 'scatterAdd':
        return memory.scatterAdd(statement.place, statement.value);
      case 'pack':
        return memory.store(
          statement.place,
          vectors.compress(nameOf(statement.mask), nameOf(statement.value)),
        );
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
 * The program as C: `int run(char *memory, const double *arguments, const volatile int *stop)`. A thread
 * cannot be ended while it is in native code, so `run` returns early, with no valid results, once `*stop` is
 * set.
 */
export function printC(
  { precision, parameters, slots, body, result }: Program,
  dialect: VectorDialect,
): string {
  const vectors = dialect.vectors(precision);
  const print = printerFor(vectors, precision);
  const types = { vec: 'vec', mask: vectors.maskType, int: 'long long' };
  const size = `__attribute__((vector_size(${8 * dialect.width})))`;
  const whole = precision === 'single' ? 'int' : 'long long';
  return [
    `typedef ${C_TYPES[PRECISIONS[precision].element]} vec ${size};`,
    `typedef unsigned ${whole} bits ${size};`,
    `typedef ${whole} ints ${size};`,
    ...new CAccess(vectors, precision).declarations(),
    ...vectors.declarations,
    // Microsoft's linker exports nothing unless it is told to.
    '#ifdef _WIN32\n__declspec(dllexport)\n#endif',
    'int run(char *memory, const double *arguments, const volatile int *stop) {',
    ...slots.map((slot) => `${types[slot.type]} ${nameOf(slot)};`),
    ...parameters.map(({ slot }, position) => {
      const value = `arguments[${position}]`;
      return assign(slot, slot.type === 'vec' ? spreadOf(vectors, value) : value);
    }),
    ...body.map((statement) => print(statement, 0)),
    `return ${result ? nameOf(result) : 0};`,
    '}\n',
  ].join('\n');
}
