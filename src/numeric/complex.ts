/** A complex number in double precision. */
export interface Complex {
  readonly re: number;
  readonly im: number;
}

/** A complex number with every digit kept: each part is decimal text, such as `-1.25e-7`. */
export interface ExactComplex {
  readonly re: string;
  readonly im: string;
}

export const ZERO: Complex = { re: 0, im: 0 };

export const modulus = ({ re, im }: Complex): number => Math.hypot(re, im);

export const dot = (a: Complex, b: Complex): number => a.re * b.re + a.im * b.im;

export function approximate({ re, im }: ExactComplex): Complex {
  return { re: Number(re), im: Number(im) };
}

/** `-0.75 + 0.1i`, for a scene. */
export function complexText({ re, im }: ExactComplex): string {
  return `${re} ${im.startsWith('-') ? '-' : '+'} ${im.replace(/^-/, '')}i`;
}

/** `-0.75+0.1i`: one word, for output that programs read. */
export function compactText({ re, im }: Complex | ExactComplex): string {
  return `${re}${String(im).startsWith('-') ? '' : '+'}${im}i`;
}

/** A part of the plane: the least and greatest value along each axis. */
export interface Rectangle {
  readonly re: readonly [number, number];
  readonly im: readonly [number, number];
}

/** Builds a rectangle edge by edge. `at` is given a function that reads that edge from any rectangle. */
export function byEdge(at: (edge: (rectangle: Rectangle) => number) => number): Rectangle {
  return {
    re: [at(({ re }) => re[0]), at(({ re }) => re[1])],
    im: [at(({ im }) => im[0]), at(({ im }) => im[1])],
  };
}
