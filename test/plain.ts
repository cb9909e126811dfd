/** Slow, obvious versions of what the product computes, sharing no code with it. */
export type C = [number, number];

export const add = (a: C, b: C): C => [a[0] + b[0], a[1] + b[1]];
export const sub = (a: C, b: C): C => [a[0] - b[0], a[1] - b[1]];
export const mul = (a: C, b: C): C => [a[0] * b[0] - a[1] * b[1], a[0] * b[1] + a[1] * b[0]];
export const scale = (a: C, by: number): C => [a[0] * by, a[1] * by];
export const div = (a: C, b: C): C => scale(mul(a, [b[0], -b[1]]), 1 / (b[0] ** 2 + b[1] ** 2));
export const polar = (r: number, angle: number): C => [r * Math.cos(angle), r * Math.sin(angle)];
export const exp = ([x, y]: C): C => polar(Math.exp(x), y);
export const log = ([x, y]: C): C => [Math.log(Math.hypot(x, y)), Math.atan2(y + 0, x)];
export const sin = ([x, y]: C): C => [Math.sin(x) * Math.cosh(y), Math.cos(x) * Math.sinh(y)];
export const cos = ([x, y]: C): C => [Math.cos(x) * Math.cosh(y), -Math.sin(x) * Math.sinh(y)];
export const pow = ([x, y]: C, k: number): C =>
  x === 0 && y === 0 ? [0, 0] : polar(Math.hypot(x, y) ** k, k * Math.atan2(y + 0, x));

export type Step = (z: C, c: C) => C;
export const quadratic: Step = (z, c) => add(mul(z, z), c);

export function escapeCount(step: Step, z0: C, c: C, limit: number, bailout: number): number {
  let z = z0;
  for (let n = 1; n <= limit; n++) {
    z = step(z, c);
    if (!(z[0] * z[0] + z[1] * z[1] <= bailout * bailout)) return n;
  }
  return Infinity;
}

export function pixelCenters(
  width: number,
  height: number,
  center: C,
  zoom: number,
  degrees = 0,
): C[] {
  const p = 4 / zoom / Math.min(width, height);
  const turn = polar(p, (degrees * Math.PI) / 180);
  return Array.from({ length: width * height }, (_, n) =>
    add(
      center,
      mul(turn, [(n % width) + 0.5 - width / 2, height / 2 - Math.floor(n / width) - 0.5]),
    ),
  );
}

export const shareEqual = (a: ArrayLike<number>, b: ArrayLike<number>): number =>
  Array.from(a).filter((value, n) => value === b[n]).length / b.length;

export const mean = (values: ArrayLike<number>): number =>
  Array.from(values).reduce((sum, value) => sum + value, 0) / values.length;

export const meanSquaredError = (a: ArrayLike<number>, b: ArrayLike<number>): number =>
  mean(Array.from(a, (value, n) => (value - b[n]) ** 2));
