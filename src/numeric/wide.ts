/** mantissa × 2^exponent: a double's precision with no limit on its range. */
export interface Wide {
  /** In [1, 2) by magnitude, or 0. */
  readonly mantissa: number;
  readonly exponent: number;
}

const bits = new DataView(new ArrayBuffer(8));

/** 2^exponent for an integer exponent, exactly: 0 or Infinity outside a double's range. */
export function powerOfTwo(exponent: number): number {
  if (exponent > 1023) return Infinity;
  if (exponent < -1022) return exponent < -1074 ? 0 : powerOfTwo(exponent + 64) / 2 ** 64;
  bits.setUint32(0, (exponent + 1023) << 20);
  bits.setUint32(4, 0);
  return bits.getFloat64(0);
}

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
