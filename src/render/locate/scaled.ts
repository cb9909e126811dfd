import { powerOfTwo, wide } from '../../numeric/wide.js';

/** (re + i·im) × 2^exponent: derivatives along a deep orbit outgrow a double. */
export class Scaled {
  private readonly re: number;
  private readonly im: number;
  private readonly exponent: number;

  constructor(re: number, im = 0, exponent = 0) {
    const larger = Math.max(Math.abs(re), Math.abs(im));
    const shift = wide(larger).exponent;
    this.re = re * powerOfTwo(-shift);
    this.im = im * powerOfTwo(-shift);
    // Zero has the least exponent, so that it never swamps a sum.
    this.exponent = larger === 0 ? -Number.MAX_SAFE_INTEGER : exponent + shift;
  }

  static polar(log2: number, angle: number): Scaled {
    const whole = Math.floor(log2);
    const length = 2 ** (log2 - whole);
    return new Scaled(length * Math.cos(angle), length * Math.sin(angle), whole);
  }

  /** log₂ of the modulus. */
  get log2(): number {
    return Math.log2(this.re ** 2 + this.im ** 2) / 2 + this.exponent;
  }

  get angle(): number {
    return Math.atan2(this.im, this.re);
  }

  add(other: Scaled): Scaled {
    if (other.exponent > this.exponent) return other.add(this);
    const scale = powerOfTwo(other.exponent - this.exponent);
    return new Scaled(this.re + other.re * scale, this.im + other.im * scale, this.exponent);
  }

  mul({ re, im, exponent }: Scaled): Scaled {
    const { re: x, im: y } = this;
    return new Scaled(x * re - y * im, x * im + y * re, this.exponent + exponent);
  }

  div({ re, im, exponent }: Scaled): Scaled {
    const norm = re * re + im * im;
    return this.mul(new Scaled(re / norm, -im / norm, -exponent));
  }
}
