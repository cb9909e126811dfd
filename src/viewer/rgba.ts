/** Pixels as a canvas takes them, from RGB or RGBA. */
export function rgbaOf(rgb: Uint8Array, pixels: number): Uint8ClampedArray<ArrayBuffer> {
  if (rgb.length === 4 * pixels) return new Uint8ClampedArray(rgb);
  const rgba = new Uint8ClampedArray(4 * pixels).fill(255);
  for (let from = 0, to = 0; from < rgb.length; from += 3, to += 4) {
    rgba[to] = rgb[from]!;
    rgba[to + 1] = rgb[from + 1]!;
    rgba[to + 2] = rgb[from + 2]!;
  }
  return rgba;
}
