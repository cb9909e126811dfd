import type { ExactComplex } from '../../numeric/complex.js';
import { Fixed } from '../../numeric/fixed.js';
import { Scaled } from './scaled.js';

/** A complex number of any precision. Operands must have the same number of bits. */
export class Point {
  constructor(
    private readonly re: Fixed,
    private readonly im: Fixed,
  ) {}

  static parse({ re, im }: ExactComplex, bits: number): Point {
    return new Point(Fixed.parse(re, BigInt(bits)), Fixed.parse(im, BigInt(bits)));
  }

  get bits(): number {
    return Number(this.re.bits);
  }

  /** A whole number, at this point's precision. */
  whole(value: number): Point {
    return Point.parse({ re: String(value), im: '0' }, this.bits);
  }

  withBits(bits: number): Point {
    const shifted = (part: Fixed): Fixed =>
      new Fixed(part.units << (BigInt(bits) - part.bits), BigInt(bits));
    return new Point(shifted(this.re), shifted(this.im));
  }

  add({ re, im }: Point): Point {
    return new Point(this.re.add(re), this.im.add(im));
  }

  sub({ re, im }: Point): Point {
    return new Point(this.re.sub(re), this.im.sub(im));
  }

  mul({ re, im }: Point): Point {
    const { re: x, im: y } = this;
    return new Point(x.mul(re).sub(y.mul(im)), x.mul(im).add(y.mul(re)));
  }

  times(whole: number): Point {
    const scaled = ({ units, bits }: Fixed): Fixed => new Fixed(units * BigInt(whole), bits);
    return new Point(scaled(this.re), scaled(this.im));
  }

  /** Undefined where the divisor is too small to tell from 0. */
  div({ re, im }: Point): Point | undefined {
    const norm = re.mul(re).add(im.mul(im));
    if (norm.isZero) return undefined;
    const product = this.mul(new Point(re, im.neg()));
    return new Point(product.re.div(norm), product.im.div(norm));
  }

  /** For a whole exponent from 1. */
  pow(exponent: number): Point {
    if (exponent === 1) return this;
    const half = this.pow(exponent >> 1);
    return exponent % 2 ? half.mul(half).mul(this) : half.mul(half);
  }

  /** Whether either part has reached 2^log2, a whole number. */
  exceeds(log2: number): boolean {
    return [this.re, this.im].some((part) => part.abs().units >> (part.bits + BigInt(log2)) > 0n);
  }

  toScaled(): Scaled {
    const [re, im] = [this.re.toWide(), this.im.toWide()];
    return new Scaled(re.mantissa, 0, re.exponent).add(new Scaled(0, im.mantissa, im.exponent));
  }

  /** Rounded to `places` decimal places. */
  toDecimal(places: number): ExactComplex {
    const text = ({ units, bits }: Fixed): string => {
      const rounded = (units * 10n ** BigInt(places) + (1n << (bits - 1n))) >> bits;
      const digits = String(rounded < 0n ? -rounded : rounded).padStart(places + 1, '0');
      const plain = `${digits.slice(0, -places)}.${digits.slice(-places)}`.replace(/\.?0*$/, '');
      return rounded < 0n ? `-${plain}` : plain;
    };
    return { re: text(this.re), im: text(this.im) };
  }
}
