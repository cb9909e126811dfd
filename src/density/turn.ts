/** Turns a hit in its four dimensions, (zr, zi, cr, ci). */
import { turn } from '../numeric/stretch.js';
import type { Turn } from './picture.js';

/** The factors of zr, zi, cr and ci. */
export type Row = readonly [number, number, number, number];

/** The rotations in the order in which they apply, each with the two axes of its plane. */
const PLANES = [
  ['zrCr', 0, 2],
  ['zrCi', 0, 3],
  ['ziCr', 1, 2],
  ['ziCi', 1, 3],
] as const;

export const combined = (a: Row, ofA: number, b: Row, ofB: number): Row =>
  a.map((part, n) => part * ofA + b[n]! * ofB) as unknown as Row;

/** The two coordinates that are plotted, after all four rotations. */
export function turnedAxes(angles: Turn): [re: Row, im: Row] {
  const rows: Row[] = [
    [1, 0, 0, 0],
    [0, 1, 0, 0],
    [0, 0, 1, 0],
    [0, 0, 0, 1],
  ];
  for (const [name, first, second] of PLANES) {
    const [{ re: cos, im: sin }, a, b] = [turn(angles[name]), rows[first]!, rows[second]!];
    [rows[first], rows[second]] = [combined(a, cos, b, sin), combined(b, cos, a, -sin)];
  }
  return [rows[0]!, rows[1]!];
}
