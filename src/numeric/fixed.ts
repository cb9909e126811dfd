/** Fixed-point numbers of any length, on BigInt. */
import { log10Of } from './decimal-text.js';
import { wide, type Wide } from './wide.js';

/**
 * The search for a number's leading bits looks at the `first` bits of its fraction, then at `further` bits at
 * a time, until it has `enough` significant bits.
 */
export const LEADING = { first: 128, further: 800, enough: 60 };

const ENOUGH = 1n << BigInt(LEADING.enough);

/** Writes units × 2^−bits as a double and a power of two. */
export function leadingOf(units: bigint, bits: number, into: Float64Array, at: number): void {
  let [cut, leading] = [bits - LEADING.first, units];
  for (; cut > 0; cut -= LEADING.further) {
    leading = units >> BigInt(cut);
    if (leading >= ENOUGH || leading <= -ENOUGH) break;
  }
  into[at] = Number(cut > 0 ? leading : units);
  into[at + 1] = Math.max(0, cut) - bits;
}

/** A real number of any precision: `units` × 2^−bits. Operands must have the same `bits`. */
export class Fixed {
  constructor(
    readonly units: bigint,
    readonly bits: bigint,
  ) {}

  /** Decimal text, or a double taken as the shortest decimal that names it. */
  static parse(decimal: string | number, bits: bigint): Fixed {
    const text = String(decimal);
    if (log10Of(text) < -Number(bits)) return new Fixed(0n, bits);
    const [mantissa = '', exponent = '0'] = text.split('e');
    const [whole = '', fraction = ''] = mantissa.split('.');
    // A multiple of 2^−bits has at most `bits` decimals, so later ones cannot change the result.
    const spare = Math.max(0, fraction.length - Number(exponent) - Number(bits));
    const kept = (whole + fraction).slice(0, whole.length + fraction.length - spare);
    const tens = Number(exponent) - fraction.length + spare;
    const [digits, scale] = [BigInt(kept) << bits, 10n ** BigInt(Math.abs(tens))];
    return new Fixed(tens < 0 ? digits / scale : digits * scale, bits);
  }

  get isZero(): boolean {
    return this.units === 0n;
  }

  add(other: Fixed | number): Fixed {
    return new Fixed(this.units + this.unitsOf(other), this.bits);
  }

  sub(other: Fixed | number): Fixed {
    return new Fixed(this.units - this.unitsOf(other), this.bits);
  }

  mul(other: Fixed | number): Fixed {
    return new Fixed((this.units * this.unitsOf(other)) >> this.bits, this.bits);
  }

  /** A divisor that has underflowed to 0 counts as one unit. */
  div(other: Fixed | number): Fixed {
    return new Fixed((this.units << this.bits) / (this.unitsOf(other) || 1n), this.bits);
  }

  twice(): Fixed {
    return this.add(this);
  }

  neg(): Fixed {
    return new Fixed(-this.units, this.bits);
  }

  abs(): Fixed {
    return this.units < 0n ? this.neg() : this;
  }

  below(limit: Fixed | number, then: Fixed | number, otherwise: Fixed | number): Fixed {
    return new Fixed(this.unitsOf(this.units < this.unitsOf(limit) ? then : otherwise), this.bits);
  }

  /** The same number, cut or padded to other `bits`. */
  withBits(bits: bigint): Fixed {
    return new Fixed(this.units << (bits - this.bits), bits);
  }

  /** Decimal text, rounded to this many places. */
  toDecimal(places: number): string {
    const half = 1n << (this.bits - 1n);
    return `${(this.units * 10n ** BigInt(places) + half) >> this.bits}e-${places}`;
  }

  toWide(): Wide {
    const parts = new Float64Array(2);
    leadingOf(this.units, Number(this.bits), parts, 0);
    return wide(parts[0]!, parts[1]);
  }

  private unitsOf(value: Fixed | number): bigint {
    return (typeof value === 'number' ? Fixed.parse(value, this.bits) : value).units;
  }
}
