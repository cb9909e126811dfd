/** In pixels. */
export interface Size {
  readonly width: number;
  readonly height: number;
}

export const sizeText = ({ width, height }: Size): string => `${width}x${height}`;

/** The same aspect ratio, with each side `scale` times as long. */
export function scaled({ width, height }: Size, scale: number): Size {
  const side = (length: number): number => Math.max(1, Math.round(length * scale));
  return { width: side(width), height: side(height) };
}

export const halfDiagonal = ({ width, height }: Size): number => Math.hypot(width, height) / 2;

export function shorterSide({ width, height }: Size): number {
  return Math.min(width, height);
}
