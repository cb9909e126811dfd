import { culori, toRgb } from './culori.js';
import type { Rgb } from './palette.js';

/** Any CSS color, or hex digits without their `#`. Opacity is ignored. */
export function parseColor(text: string): Rgb | undefined {
  try {
    const color = culori().parse(text.trim().toLowerCase());
    return color && toRgb(color);
  } catch {
    // culori throws on some malformed functions, where it returns nothing for others.
    return undefined;
  }
}

/** `#rrggbb`, to the nearest level. */
export function hexText(color: Rgb): string {
  return `#${Buffer.from(color.map((level) => Math.round(level * 255))).toString('hex')}`;
}
