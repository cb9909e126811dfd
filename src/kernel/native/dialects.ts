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

export const call =
  (name: string): Print =>
  (...operands) =>
    `${name}(${operands.join(', ')})`;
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

const setOf: Print = (mask) => `__builtin_ia32_movmskpd256((vec)${mask})`;

// Builtins, not <immintrin.h>, which alone takes longer to compile than a kernel.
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
    select: (mask, a, b) => `__builtin_ia32_blendvpd256(${b}, ${a}, (vec)${mask})`,
    sqrt: call('__builtin_ia32_sqrtpd256'),
    min: (a, b) => `__builtin_ia32_minpd256(${b}, ${a})`,
    max: (a, b) => `__builtin_ia32_maxpd256(${b}, ${a})`,
    any: (mask) => `(${setOf(mask)} != 0)`,
    tally: (mask) => `__builtin_popcount(${setOf(mask)})`,
  },
  compress: (mask, value) =>
    `(vec)__builtin_ia32_permvarsi256((halves)${value}, packings[${setOf(mask)}])`,
};

const AVX512: Dialect = {
  width: 8,
  name: 'AVX-512',
  maskType: '__mmask8',
  declarations: ['#include <immintrin.h>'],
  operations: {
    sqrt: call('_mm512_sqrt_pd'),
    min: (a, b) => `_mm512_min_pd(${b}, ${a})`,
    max: (a, b) => `_mm512_max_pd(${b}, ${a})`,
    less: (a, b) => `_mm512_cmp_pd_mask(${a}, ${b}, _CMP_LT_OQ)`,
    atMost: (a, b) => `_mm512_cmp_pd_mask(${a}, ${b}, _CMP_LE_OQ)`,
    select: (mask, a, b) => `_mm512_mask_blend_pd(${mask}, ${b}, ${a})`,
    keep: call('_mm512_maskz_mov_pd'),
    any: (mask) => `(${mask} != 0)`,
    tally: call('__builtin_popcount'),
  },
  compress: call('_mm512_maskz_compress_pd'),
};

/** The dialects that a compiler can build for this processor, widest first, from its predefined macros. */
export function dialectsFor(macros: string): Dialect[] {
  const has = (name: string): boolean => macros.includes(`#define ${name} `);
  return [...(has('__AVX512DQ__') ? [AVX512] : []), ...(has('__AVX2__') ? [AVX2] : []), TWO];
}
