/** Real and complex numbers with a double's precision and no limit on their range. */
import type { Complex } from './complex.js';
import { pow, powerOfTwo } from './pow.js';
/** mantissa × 2^exponent: a double's precision with no limit on its range. */
export interface Wide {
  /** In [1, 2) by magnitude, or 0. */
  readonly mantissa: number;
  readonly exponent: number;
}

const bits = new DataView(new ArrayBuffer(8));

/** value × 2^exponent, for a finite value. */
export function wide(value: number, exponent = 0): Wide {
  if (value === 0) return { mantissa: 0, exponent: 0 };
  bits.setFloat64(0, value);
  const shift = ((bits.getUint32(0) >>> 20) & 0x7ff) - 1023;
  if (shift === -1023) return wide(value * 2 ** 64, exponent - 64);
  return { mantissa: value * powerOfTwo(-shift), exponent: exponent + shift };
}

export function toNumber({ mantissa, exponent }: Wide): number {
  return mantissa * powerOfTwo(exponent);
}

export function log2({ mantissa, exponent }: Wide): number {
  return Math.log2(mantissa) + exponent;
}

/** (re + i·im) × 2^exponent: derivatives along a deep orbit outgrow a double. */
export class WideComplex {
  readonly re: number;
  readonly im: number;
  readonly exponent: number;

  constructor(re: number, im = 0, exponent = 0) {
    const larger = Math.max(Math.abs(re), Math.abs(im));
    const shift = wide(larger).exponent;
    this.re = re * powerOfTwo(-shift);
    this.im = im * powerOfTwo(-shift);
    // Zero has the least exponent, so that it never swamps a sum.
    this.exponent = larger === 0 ? -Number.MAX_SAFE_INTEGER : exponent + shift;
  }

  static of({ re, im }: { re: Wide; im: Wide }): WideComplex {
    return new WideComplex(re.mantissa, 0, re.exponent).add(
      new WideComplex(0, im.mantissa, im.exponent),
    );
  }

  static polar(log2: number, angle: number): WideComplex {
    const whole = Math.floor(log2);
    const length = pow(2, log2 - whole);
    return new WideComplex(length * Math.cos(angle), length * Math.sin(angle), whole);
  }

  /** log₂ of the modulus. */
  get log2(): number {
    return Math.log2(this.re ** 2 + this.im ** 2) / 2 + this.exponent;
  }

  get angle(): number {
    return Math.atan2(this.im, this.re);
  }

  toComplex(): Complex {
    const scale = powerOfTwo(this.exponent);
    return { re: this.re * scale, im: this.im * scale };
  }

  add(other: WideComplex): WideComplex {
    if (other.exponent > this.exponent) return other.add(this);
    const scale = powerOfTwo(other.exponent - this.exponent);
    return new WideComplex(this.re + other.re * scale, this.im + other.im * scale, this.exponent);
  }

  mul({ re, im, exponent }: WideComplex): WideComplex {
    const { re: x, im: y } = this;
    return new WideComplex(x * re - y * im, x * im + y * re, this.exponent + exponent);
  }

  div({ re, im, exponent }: WideComplex): WideComplex {
    const norm = re * re + im * im;
    return this.mul(new WideComplex(re / norm, -im / norm, -exponent));
  }
}
