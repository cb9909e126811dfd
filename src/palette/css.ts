import type * as Culori from 'culori';
import { culori, toRgb } from './culori.js';
import { withAlpha, type Color } from './palette.js';

function parseCss(text: string): Culori.Color | undefined {
  try {
    return culori().parse(text.trim().toLowerCase());
  } catch {
    // culori throws on some malformed color functions, and returns undefined for others.
    return undefined;
  }
}

/** Any CSS color, or hex digits without their `#`. */
export function parseColor(text: string): Color | undefined {
  const color = parseCss(text);
  return color && withAlpha(toRgb(color), color.alpha ?? 1);
}

/** `#rrggbb` or `#rrggbbaa`, to the nearest level. */
export function hexText(color: Color): string {
  const levels = Uint8Array.from(color, (level) => Math.round(level! * 255));
  return `#${Array.from(levels, (level) => level.toString(16).padStart(2, '0')).join('')}`;
}
