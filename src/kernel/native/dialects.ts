/** What C with vector extensions cannot say portably, for each vector width. */
import type { Operation } from '../language/program.js';

export type Print = (...operands: string[]) => string;

type Special = 'sqrt' | 'min' | 'max' | 'less' | 'atMost' | 'select' | 'keep' | 'any' | 'tally';

export interface Dialect {
  readonly width: number;
  readonly name: string;
  readonly maskType: string;
  readonly declarations: readonly string[];
  readonly operations: Record<Extract<Operation, Special>, Print>;
  /** The masked lanes of a value, moved to the front. */
  readonly compress: (mask: string, value: string) => string;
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

/** SSE2, NEON, or whatever the compiler makes of two lanes. */
const TWO: Dialect = {
  width: 2,
  name: '128-bit vectors',
  maskType: 'bits',
  declarations: [],
  operations: {
    ...VECTOR_MASKS,
    sqrt: (a) => `(vec){__builtin_sqrt(${a}[0]), __builtin_sqrt(${a}[1])}`,
    min: (a, b) => select(VECTOR_MASKS.less(b, a), b, a),
    max: (a, b) => select(VECTOR_MASKS.less(a, b), b, a),
    any: (mask) => `((${mask}[0] | ${mask}[1]) != 0)`,
    tally: (mask) => `((${mask}[0] & 1) + (${mask}[1] & 1))`,
  },
  compress: (mask, value) => select(mask, value, `(vec){${value}[1], ${value}[1]}`),
};

/** For each set of four lanes, the order of 32-bit halves that brings them to the front. */
const PACKINGS = lanes(16).map((set) => {
  const order = lanes(4).filter((lane) => set & (1 << lane));
  return `{${lanes(8)
    .map((half) => 2 * (order[half >> 1] ?? 0) + (half & 1))
    .join(',')}}`;
});

/**
 * One x86 instruction as an expression, with its operands' constraints. Assembly is the same in GCC
 * and Clang, unlike their builtins, and spares <immintrin.h>, which takes longer than a kernel to compile.
 */
function instruction(text: string, type: string, result: string, ...constraints: string[]): Print {
  return (...operands) => {
    const inputs = constraints.map((constraint, n) => `"${constraint}"(${operands[n]!})`);
    return `({ ${type} r; __asm__("${text}" : "=${result}"(r) : ${inputs.join(', ')}); r; })`;
  };
}

const X86 = {
  sqrt: instruction('vsqrtpd %1, %0', 'vec', 'v', 'v'),
  min: instruction('vminpd %1, %2, %0', 'vec', 'v', 'v', 'v'),
  max: instruction('vmaxpd %1, %2, %0', 'vec', 'v', 'v', 'v'),
};

const setOf = instruction('vmovmskpd %1, %0', 'int', 'r', 'x');
const permute = instruction('vpermps %1, %2, %0', 'vec', 'x', 'x', 'x');

const AVX2: Dialect = {
  width: 4,
  name: 'AVX2',
  maskType: 'bits',
  declarations: [
    'typedef int halves __attribute__((vector_size(32)));',
    `static const halves packings[16] = {${PACKINGS.join(',')}};`,
  ],
  operations: {
    ...VECTOR_MASKS,
    ...X86,
    select: instruction('vblendvpd %1, %2, %3, %0', 'vec', 'x', 'x', 'x', 'x'),
    any: (mask) => `(${setOf(mask)} != 0)`,
    tally: (mask) => `__builtin_popcount(${setOf(mask)})`,
  },
  compress: (mask, value) => permute(value, `packings[${setOf(mask)}]`),
};

const MASK = 'unsigned char';

const AVX512: Dialect = {
  width: 8,
  name: 'AVX-512',
  maskType: MASK,
  declarations: [],
  operations: {
    ...X86,
    less: instruction('vcmplt_oqpd %2, %1, %0', MASK, 'k', 'v', 'v'),
    atMost: instruction('vcmple_oqpd %2, %1, %0', MASK, 'k', 'v', 'v'),
    select: instruction('vblendmpd %2, %3, %0%{%1%}', 'vec', 'v', 'Yk', 'v', 'v'),
    keep: instruction('vmovapd %2, %0%{%1%}%{z%}', 'vec', 'v', 'Yk', 'v'),
    any: (mask) => `(${mask} != 0)`,
    tally: (mask) => `__builtin_popcount(${mask})`,
  },
  compress: instruction('vcompresspd %2, %0%{%1%}%{z%}', 'vec', 'v', 'Yk', 'v'),
};

/** The dialects that a compiler can build for this processor, widest first, from its predefined macros. */
export function dialectsFor(macros: string): Dialect[] {
  const has = (name: string): boolean => macros.includes(`#define ${name} `);
  // GCC for Windows spills wider vectors to a stack that it does not align for them (GCC bug 54412).
  if (has('_WIN32') && !has('__clang__')) return [TWO];
  return [...(has('__AVX512DQ__') ? [AVX512] : []), ...(has('__AVX2__') ? [AVX2] : []), TWO];
}
