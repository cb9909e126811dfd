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

export function approximate({ re, im }: ExactComplex): Complex {
  return { re: Number(re), im: Number(im) };
}

/** As a scene writes it. */
export function complexText({ re, im }: ExactComplex): string {
  return `${re} ${im.startsWith('-') ? '-' : '+'} ${im.replace(/^-/, '')}i`;
}
