/** Prints a program as C, with the vector extensions of GCC and Clang. */
import {
  isWhole,
  ELEMENT_ARRAYS,
  MOST_CARRIES,
  PRECISIONS,
  roundingShift,
  SINGLE_INDICES,
  type Element,
  type Operation,
  type Place,
  type Precision,
  type Print,
  type Program,
  type Slot,
  type Statement,
} from '../../language/program.js';
import { infix, lanes, type VectorDialect, type Vectors } from './dialects.js';

const C_TYPES: Record<Element, string> = {
  f64: 'double',
  f32: 'float',
  u16: 'unsigned short',
  u8: 'unsigned char',
};

const nameOf = ({ id }: Slot): string => `s${id}`;

/**
 * Converts a vector of whole numbers to integers. In double precision, only each lane's lower half is valid.
 */
export function wholes(value: string, precision: Precision): string {
  return precision === 'single'
    ? `((bits)(${value} + ${SINGLE_INDICES}.0f) & ${SINGLE_INDICES - 1})`
    : `((bits)(${value} + ${roundingShift(precision).toExponential()}))`;
}

/** A kernel's loads and stores. */
class CAccess {
  constructor(
    private readonly vectors: Vectors,
    private readonly precision: Precision,
  ) {}

  /** The types `f64s`, `f32s` and so on are unaligned vectors, with one element for each lane. */
  declarations(): string[] {
    const unaligned = (name: string, element: Element, count: number): string => {
      const bytes = ELEMENT_ARRAYS[element].BYTES_PER_ELEMENT;
      const layout = `vector_size(${count * bytes}), aligned(${bytes})`;
      return `typedef ${C_TYPES[element]} ${name} __attribute__((${layout}));`;
    };
    return [
      ...(Object.keys(C_TYPES) as Element[]).map((element) =>
        unaligned(`${element}s`, element, this.vectors.width),
      ),
      unaligned('quad', 'f32', 4),
      '#ifdef __clang__',
      '#define SHUFFLE __builtin_shufflevector',
      '#else',
      '#define SHUFFLE(a, b, ...) __builtin_shuffle(a, b, (bits){__VA_ARGS__})',
      '#endif',
    ];
  }

  /** An lvalue. `lane` chooses among a vector of indices. */
  element(place: Place, lane = 0): string {
    const { index } = place;
    const whole = index.type === 'int' ? nameOf(index) : `(long long)${this.wholeIn(index, lane)}`;
    return elementAt(place, whole);
  }

  load(place: Place): string {
    return converted(this.run(place), 'vec');
  }

  store(place: Place, value: string): string {
    // GCC narrows lane by lane, unless each conversion only halves the width.
    const source = isWhole(place) ? converted(wholes(value, this.precision), 'u16s') : value;
    return `${this.run(place)} = ${converted(source, `${place.element}s`)};`;
  }

  scatter(place: Place, value: Slot): string {
    const part = (lane: number): string =>
      isWhole(place) ? this.wholeIn(value, lane) : `${nameOf(value)}[${lane}]`;
    return lanes(this.vectors.width)
      .map((lane) => `${this.element(place, lane)} = ${part(lane)};`)
      .join('\n');
  }

  scatterAdd(place: Place, value: Slot): string {
    const adds = lanes(this.vectors.width).map(
      (lane) => `base[(unsigned)at[${lane}]] += all[${lane}];`,
    );
    const listed = `vec all = ${nameOf(value)}; __asm__("" : "+m"(all));`;
    return `{ ${this.listIndices(place)} ${listed}\n${adds.join('\n')} }`;
  }

  scatterCount(place: Place, value: Slot, carries: Slot): string {
    const adds = lanes(this.vectors.width).map((lane) => {
      const index = `(unsigned)at[${lane}]`;
      return `sum = base[${index}] + (long long)all[${lane}]; base[${index}] = sum;
if (__builtin_expect(sum > 65535, 0)) {
  double *list = (double *)(memory + ${nameOf(carries)});
  double *carry = list + 2 * ((long long)list[0]++ & ${MOST_CARRIES - 1});
  carry[1] = ${index}; carry[2] = sum & -65536;
}`;
    });
    const listed = `long long sum; vec all = ${nameOf(value)}; __asm__("" : "+m"(all));`;
    return `{ ${this.listIndices(place)} ${listed}\n${adds.join('\n')} }`;
  }

  /** Loads each lane's quad, and transposes them four by four. */
  gatherQuad(place: Place, targets: readonly Slot[]): string {
    const { width, join } = this.vectors;
    const quad = (lane: number): string => `(*(quad *)(base + at[${lane}]))`;
    const loaded = lanes(4).map((n) => join(...lanes(width / 4).map((part) => quad(4 * part + n))));
    const mix = (a: string, b: string, pattern: number[]): string => {
      const from = (n: number): number => (pattern[n % 4]! % 4) + (pattern[n % 4]! >> 2) * width;
      return `SHUFFLE(${a}, ${b}, ${lanes(width)
        .map((n) => n - (n % 4) + from(n))
        .join(', ')})`;
    };
    const low = [0, 4, 1, 5];
    const high = [2, 6, 3, 7];
    const front = [0, 1, 4, 5];
    const back = [2, 3, 6, 7];
    const parts = [
      mix('e', 'g', front),
      mix('e', 'g', back),
      mix('f', 'h', front),
      mix('f', 'h', back),
    ];
    return [
      `{ ${this.listIndices(place)}`,
      `vec ${loaded.map((row, n) => `${'abcd'[n]!} = ${row}`).join(', ')};`,
      `vec e = ${mix('a', 'b', low)}, f = ${mix('a', 'b', high)};`,
      `vec g = ${mix('c', 'd', low)}, h = ${mix('c', 'd', high)};`,
      ...targets.map((target, n) => `${nameOf(target)} = ${parts[n]!};`),
      '}',
    ].join('\n');
  }

  /** Neighboring lanes mostly share a cache line, so prefetching every other lane is enough. */
  prefetch(place: Place): string {
    const hints = lanes(this.vectors.width / 2).map(
      (pair) => `__builtin_prefetch(base + at[${2 * pair}]);`,
    );
    return `{ ${this.listIndices(place)} ${hints.join(' ')} }`;
  }

  /** Prefetches into the L2 cache, which can wait for about twice as many lines at once as the L1 cache. */
  prefetchScattered(place: Place): string {
    const hints = lanes(this.vectors.width).map(
      (lane) => `__builtin_prefetch(base + (unsigned)at[${lane}], 0, 2);`,
    );
    return `{ ${this.listIndices(place)} ${hints.join(' ')} }`;
  }

  /**
   * Declares the indices `at`, and their `base`. The empty assembly keeps `base` in one register and the
   * indices in memory, which is quicker than extracting each index from a vector register.
   */
  private listIndices(place: Place): string {
    const { index, rows } = place;
    const indices = (slot: Slot): string => wholes(nameOf(slot), this.precision);
    const further = rows ? ` + ${indices(rows[0])} * (unsigned)${nameOf(rows[1])}` : '';
    const base = `${C_TYPES[place.element]} *base = &${elementAt(place, '0')};`;
    return `bits at = ${indices(index)}${further}; ${base} __asm__("" : "+m"(at), "+r"(base));`;
  }

  /** An lvalue: one element for each lane. */
  private run(place: Place): string {
    return `*(${place.element}s *)&${this.element(place)}`;
  }

  private wholeIn(value: Slot, lane: number): string {
    return `(unsigned)${wholes(nameOf(value), this.precision)}[${lane}]`;
  }
}

const converted = (value: string, type: string): string =>
  `__builtin_convertvector(${value}, ${type})`;

const elementAt = ({ array, element, offset }: Place, index: string): string =>
  `((${C_TYPES[element]} *)(memory + ${nameOf(array)}))[${index} + ${offset}]`;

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
      case 'scatterCount':
        return memory.scatterCount(statement.place, statement.value, statement.carries);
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
