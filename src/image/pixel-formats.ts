/** The formats in which finished pixels leave the renderer. Rows run from the top, with no padding. */

/**
 * Each format's array, its name in ffmpeg, and the values for each pixel in its planes, which follow
 * one another. Colors are sRGB-encoded. Alpha is straight, and a format without it lays the picture
 * on black.
 */
export const PIXEL_FORMATS = {
  rgb8: { array: Uint8Array, ffmpeg: 'rgb24', planes: [3] },
  rgb16: { array: Uint16Array, ffmpeg: 'rgb48le', planes: [3] },
  rgba8: { array: Uint8Array, ffmpeg: 'rgba', planes: [4] },
  rgba16: { array: Uint16Array, ffmpeg: 'rgba64le', planes: [4] },
  /** BT.709 in limited range. U and V are the means of each 2 × 2 pixels, so both sides are even. */
  yuv420: { array: Uint8Array, ffmpeg: 'yuv420p', planes: [1, 1 / 4, 1 / 4] },
} as const;

export type PixelFormat = keyof typeof PIXEL_FORMATS;

export type Pixels = {
  [Format in PixelFormat]: (typeof PIXEL_FORMATS)[Format]['array']['prototype'];
};

/** A format with a single plane, in which a pixel's values lie side by side. */
export type PackedFormat = Exclude<PixelFormat, 'yuv420'>;

export const PACKED_FORMATS = (Object.keys(PIXEL_FORMATS) as PixelFormat[]).filter(
  (format): format is PackedFormat => PIXEL_FORMATS[format].planes.length === 1,
);

/** The packed format that holds `bits` in each channel. */
export const packedFormat = (bits: number, alpha: boolean): PackedFormat =>
  `${alpha ? 'rgba' : 'rgb'}${bits > 8 ? 16 : 8}`;

export function bytesPerPixel(format: PixelFormat): number {
  const { array, planes } = PIXEL_FORMATS[format];
  return array.BYTES_PER_ELEMENT * [...planes].reduce((a, b) => a + b, 0);
}
