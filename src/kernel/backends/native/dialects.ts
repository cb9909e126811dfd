/** The operations that C's vector extensions cannot express portably, for each vector width and precision. */
import { pow } from '../../../numeric/pow.js';
import type { Operation, Precision, Print } from '../../language/program.js';

type Special =
  'sqrt' | 'floor' | 'min' | 'max' | 'less' | 'atMost' | 'select' | 'keep' | 'any' | 'popcount';

/** How to print vectors of one precision. */
export interface Vectors {
  /** Lanes in a vector. */
  readonly width: number;
  readonly maskType: string;
  readonly declarations: readonly string[];
  readonly operations: Record<Extract<Operation, Special>, Print>;
  /** The masked lanes of a value, moved to the front. */
  readonly compress: (mask: string, value: string) => string;
  /** A vector of floats from its 128-bit parts, each of type `quad`. */
  readonly join: Print;
}

export interface VectorDialect {
  /** Doubles in a vector. */
  readonly width: number;
  readonly name: string;
  vectors(precision: Precision): Vectors;
}

export const infix =
  (operator: string): Print =>
  (a, b) =>
    `(${a} ${operator} ${b})`;
export const lanes = (width: number): number[] => Array.from({ length: width }, (_, lane) => lane);

const select: Print = (mask, a, b) => `(vec)((${mask} & (bits)${a}) | (~${mask} & (bits)${b}))`;

/** Masks are vectors of all-ones or all-zeros. */
const VECTOR_MASKS = {
  less: (a: string, b: string) => `(bits)(${a} < ${b})`,
  atMost: (a: string, b: string) => `(bits)(${a} <= ${b})`,
  select,
  keep: (mask: string, a: string) => `(vec)(${mask} & (bits)${a})`,
};

/** SSE2, NEON, or whatever the compiler makes of 128 bits. */
const NARROW: VectorDialect = {
  width: 2,
  name: '128-bit vectors',
  vectors(precision) {
    const [width, suffix] = precision === 'single' ? [4, 'f'] : [2, ''];
    const each = (print: (lane: number) => string, joint: string): string =>
      lanes(width).map(print).join(joint);
    const builtin = (name: string, a: string): string =>
      `(vec){${each((lane) => `__builtin_${name}${suffix}(${a}[${lane}])`, ', ')}}`;
    return {
      width,
      maskType: 'bits',
      declarations: [],
      operations: {
        ...VECTOR_MASKS,
        sqrt: (a) => builtin('sqrt', a),
        floor: (a) => builtin('floor', a),
        min: (a, b) => select(VECTOR_MASKS.less(b, a), b, a),
        max: (a, b) => select(VECTOR_MASKS.less(a, b), b, a),
        any: (mask) => `((${each((lane) => `${mask}[${lane}]`, ' | ')}) != 0)`,
        popcount: (mask) => `(${each((lane) => `(${mask}[${lane}] & 1)`, ' + ')})`,
      },
      compress(mask, value) {
        if (width === 2) return select(mask, value, `(vec){${value}[1], ${value}[1]}`);
        const moves = each((lane) => `r[n] = ${value}[${lane}]; n += ${mask}[${lane}] & 1;`, ' ');
        return `({ vec r = ${value}; int n = 0; ${moves} r; })`;
      },
      join: (only) => `(vec)${only}`,
    };
  },
};

/** For each set of lanes, the order of 32-bit words that brings them to the front. */
function packings(width: number): string[] {
  const words = 8 / width;
  return lanes(pow(2, width)).map((set) => {
    const order = lanes(width).filter((lane) => set & (1 << lane));
    const wordAt = (n: number): number => words * (order[Math.floor(n / words)] ?? 0) + (n % words);
    return `{${lanes(8).map(wordAt).join(',')}}`;
  });
}

/**
 * One x86 instruction as an expression, with its operands' constraints. Inline assembly is the same in GCC
 * and Clang, unlike their builtins. It also avoids <immintrin.h>, which takes longer to compile than a
 * kernel.
 */
function instruction(text: string, type: string, result: string, ...constraints: string[]): Print {
  return (...operands) => {
    const inputs = constraints.map((constraint, n) => `"${constraint}"(${operands[n]!})`);
    return `({ ${type} r; __asm__("${text}" : "=${result}"(r) : ${inputs.join(', ')}); r; })`;
  };
}

const SUFFIXES = { double: 'pd', single: 'ps' };

/** The rounding mode of a floor. */
const DOWNWARD = 9;

const x86 = (suffix: string): Pick<Vectors['operations'], 'sqrt' | 'min' | 'max'> => ({
  sqrt: instruction(`vsqrt${suffix} %1, %0`, 'vec', 'v', 'v'),
  min: instruction(`vmin${suffix} %1, %2, %0`, 'vec', 'v', 'v', 'v'),
  max: instruction(`vmax${suffix} %1, %2, %0`, 'vec', 'v', 'v', 'v'),
});

/** Broadcasts the first part from memory, and inserts each of the others over it. */
function inserting(kind: string, register: string): Print {
  const first = instruction(`vbroadcast${kind} %1, %0`, 'vec', register, 'm');
  const insert = (n: number): Print =>
    instruction(`vinsert${kind} $${n}, %2, %1, %0`, 'vec', register, register, 'm');
  return (part, ...rest) => rest.reduce((so, next, n) => insert(n + 1)(so, next), first(part));
}

const AVX2: VectorDialect = {
  width: 4,
  name: 'AVX2',
  vectors(precision) {
    const [suffix, width] = [SUFFIXES[precision], precision === 'single' ? 8 : 4];
    const setOf = instruction(`vmovmsk${suffix} %1, %0`, 'int', 'r', 'x');
    const permute = instruction('vpermps %1, %2, %0', 'vec', 'x', 'x', 'x');
    return {
      width,
      maskType: 'bits',
      declarations: [
        'typedef int words __attribute__((vector_size(32)));',
        `static const words packings[] = {${packings(width).join(',')}};`,
      ],
      operations: {
        ...VECTOR_MASKS,
        ...x86(suffix),
        floor: instruction(`vround${suffix} $${DOWNWARD}, %1, %0`, 'vec', 'x', 'x'),
        select: instruction(`vblendv${suffix} %1, %2, %3, %0`, 'vec', 'x', 'x', 'x', 'x'),
        any: (mask) => `(${setOf(mask)} != 0)`,
        popcount: (mask) => `__builtin_popcount(${setOf(mask)})`,
      },
      compress: (mask, value) => permute(value, `packings[${setOf(mask)}]`),
      join: inserting('f128', 'x'),
    };
  },
};

const AVX512: VectorDialect = {
  width: 8,
  name: 'AVX-512',
  vectors(precision) {
    const suffix = SUFFIXES[precision];
    const [width, mask] = precision === 'single' ? [16, 'unsigned short'] : [8, 'unsigned char'];
    return {
      width,
      maskType: mask,
      declarations: [],
      operations: {
        ...x86(suffix),
        floor: instruction(`vrndscale${suffix} $${DOWNWARD}, %1, %0`, 'vec', 'v', 'v'),
        less: instruction(`vcmplt_oq${suffix} %2, %1, %0`, mask, 'k', 'v', 'v'),
        atMost: instruction(`vcmple_oq${suffix} %2, %1, %0`, mask, 'k', 'v', 'v'),
        select: instruction(`vblendm${suffix} %2, %3, %0%{%1%}`, 'vec', 'v', 'Yk', 'v', 'v'),
        keep: instruction(`vmova${suffix} %2, %0%{%1%}%{z%}`, 'vec', 'v', 'Yk', 'v'),
        any: (lanes) => `(${lanes} != 0)`,
        popcount: (lanes) => `__builtin_popcount(${lanes})`,
      },
      compress: instruction(`vcompress${suffix} %2, %0%{%1%}%{z%}`, 'vec', 'v', 'Yk', 'v'),
      join: inserting('f32x4', 'v'),
    };
  },
};

/** The dialects that a compiler can build for this processor, widest first, from its predefined macros. */
export function dialectsFor(macros: string): VectorDialect[] {
  const has = (name: string): boolean => macros.includes(`#define ${name} `);
  // GCC for Windows spills wider vectors to a stack that it does not align for them (GCC bug 54412).
  if (has('_WIN32') && !has('__clang__')) return [NARROW];
  return [...(has('__AVX512DQ__') ? [AVX512] : []), ...(has('__AVX2__') ? [AVX2] : []), NARROW];
}
