import type { ExactComplex } from '../../numeric/complex.js';
import { Fixed } from '../../numeric/fixed.js';
import { WideComplex } from '../../numeric/wide-complex.js';

/** A complex number of any precision. Operands must have the same number of bits. */
export class BigComplex {
  constructor(
    readonly re: Fixed,
    readonly im: Fixed,
  ) {}

  static parse({ re, im }: ExactComplex, bits: number): BigComplex {
    return new BigComplex(Fixed.parse(re, BigInt(bits)), Fixed.parse(im, BigInt(bits)));
  }

  get bits(): number {
    return Number(this.re.bits);
  }

  static of({ re, im, exponent }: WideComplex, bits: number): BigComplex {
    // A mantissa is below 2, so times 2^60 it rounds to an integer that keeps all its significant bits.
    const part = (mantissa: number): Fixed =>
      new Fixed(
        BigInt(Math.round(mantissa * 2 ** 60)) << BigInt(exponent + bits - 60),
        BigInt(bits),
      );
    return new BigComplex(part(re), part(im));
  }

  withBits(bits: number): BigComplex {
    const shifted = (part: Fixed): Fixed =>
      new Fixed(part.units << (BigInt(bits) - part.bits), BigInt(bits));
    return new BigComplex(shifted(this.re), shifted(this.im));
  }

  add({ re, im }: BigComplex): BigComplex {
    return new BigComplex(this.re.add(re), this.im.add(im));
  }

  sub({ re, im }: BigComplex): BigComplex {
    return new BigComplex(this.re.sub(re), this.im.sub(im));
  }

  /** this × factor / divisor, rounded once. The divisor is not 0. */
  timesRatio(factor: BigComplex, divisor: BigComplex): BigComplex {
    const times = ([a, b]: bigint[], c: bigint, d: bigint): bigint[] => [
      a! * c - b! * d,
      a! * d + b! * c,
    ];
    const [x, y] = [divisor.re.units, divisor.im.units];
    const product = times([this.re.units, this.im.units], factor.re.units, factor.im.units);
    const [re, im] = times(product, x, -y).map(
      (part) => new Fixed(part / (x * x + y * y), this.re.bits),
    );
    return new BigComplex(re!, im!);
  }

  toWide(): WideComplex {
    return WideComplex.of({ re: this.re.toWide(), im: this.im.toWide() });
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
