/** Offsets of samples from the center of their pixel. */
export type Shift = readonly [u: number, v: number];

export function squareGrid(side: number): Shift[] {
  const offset = (n: number): number => (n + 0.5) / side - 0.5;
  return Array.from({ length: side * side }, (_, n) => [
    offset(n % side),
    offset(Math.floor(n / side)),
  ]);
}

/** A tilted square lattice without its center point. No two points share a row or a column. */
export function tiltedGrid(points: number, stride: number): Shift[] {
  const offset = (n: number): number => n / points - Math.round(n / points);
  return Array.from({ length: points - 1 }, (_, n) => [offset(n + 1), offset((n + 1) * stride)]);
}
