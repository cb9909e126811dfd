import { linearLevels, toSrgb } from '../palette/srgb.js';
import type { Weighted } from '../timeline/frame.js';

/** sRGB is nearly the square root of light, so a table indexed by that root is nearly even. */
const ROOT_STEPS = 2 ** 17 - 1;

let table: Float64Array | undefined;

/** Fills `mix` with the weighted sum of the light of 16-bit sRGB images. */
export function crossFade<T extends Uint8Array | Uint16Array>(
  images: readonly Weighted<Uint16Array>[],
  mix: T,
): T {
  const linear = linearLevels();
  const byRoot = (table ??= Float64Array.from({ length: ROOT_STEPS + 1 }, (_, step) =>
    toSrgb((step / ROOT_STEPS) ** 2),
  ));
  const top = 256 ** mix.BYTES_PER_ELEMENT - 1;
  for (let n = 0; n < mix.length; n++) {
    let light = 0;
    for (const { weight, value } of images) light += weight * linear[value[n]!]!;
    mix[n] = top * byRoot[(Math.sqrt(light) * ROOT_STEPS + 0.5) | 0]! + 0.5;
  }
  return mix;
}
