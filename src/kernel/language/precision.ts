import { pow } from '../../numeric/pow.js';

/** The two kinds of number that a kernel's lanes can hold. A vector has twice as many floats. */
export const PRECISIONS = {
  double: { element: 'f64', bytes: 8, mantissaBits: 52, bias: 1023 },
  single: { element: 'f32', bytes: 4, mantissaBits: 23, bias: 127 },
} as const;

export type Precision = keyof typeof PRECISIONS;

/**
 * Adding this rounds a number to a whole one, held in the sum's lowest bits. The number must be
 * below 2^51 in double precision, and 2^22 in single.
 */
export const roundingShift = (precision: Precision): number =>
  1.5 * pow(2, PRECISIONS[precision].mantissaBits);

/** In single precision, each lane's index into an array must be below this. */
export const SINGLE_INDICES = 2 ** 23;
