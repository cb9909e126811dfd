/** The parts of WebAssembly's text format that kernels are printed with. */
import { roundingShift, SINGLE_INDICES, type Precision } from '../../language/precision.js';
import type { Slot } from '../../language/program.js';

/** WebAssembly's names for a vector's shape in each precision, as floats and as integers. */
export const SHAPES = {
  double: { numbers: 'f64x2', bits: 'i64x2', scalar: 'f64', lanes: [0, 1] },
  single: { numbers: 'f32x4', bits: 'i32x4', scalar: 'f32', lanes: [0, 1, 2, 3] },
} as const;

export const form = (...parts: (string | number)[]): string => `(${parts.join(' ')})`;
export const get = ({ id }: Slot): string => form('local.get', `$${id}`);
export const set = ({ id }: Slot, value: string): string => form('local.set', `$${id}`, value);
export const int = (value: number): string => form('i32.const', value);

export function vector(precision: Precision, value: number, stride = 0): string {
  const { numbers, lanes } = SHAPES[precision];
  const literal = (exact: number): string =>
    String(precision === 'single' ? Math.fround(exact) : exact)
      .replace('Infinity', 'inf')
      .replace('NaN', 'nan');
  return form('v128.const', numbers, ...lanes.map((lane) => literal(value + lane * stride)));
}

/** A scalar float of type `from` as one of type `to`. */
export function converted(value: string, from: string, to: string): string {
  if (from === to) return value;
  return form(to === 'f64' ? 'f64.promote_f32' : 'f32.demote_f64', value);
}

/**
 * Converts a vector of whole numbers to integers. In double precision, only each lane's lower half is valid.
 */
export function wholes(value: string, precision: Precision): string {
  if (precision === 'double')
    return form('f64x2.add', value, vector(precision, roundingShift(precision)));
  const shift = vector(precision, SINGLE_INDICES);
  return form('v128.xor', form('f32x4.add', value, shift), shift);
}
