/** The light that an sRGB-encoded value stands for, both from 0 to 1. */
export function toLinear(value: number): number {
  return value <= 0.04045 ? value / 12.92 : ((value + 0.055) / 1.055) ** 2.4;
}

export function toSrgb(light: number): number {
  return light <= 0.0031308 ? light * 12.92 : 1.055 * light ** (1 / 2.4) - 0.055;
}

let levels: Float64Array | undefined;

/** The light of each 16-bit level. */
export function linearLevels(): Float64Array {
  return (levels ??= Float64Array.from({ length: 2 ** 16 }, (_, n) => toLinear(n / (2 ** 16 - 1))));
}
