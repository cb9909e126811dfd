import type * as Culori from 'culori';
import { culori, toRgb } from './culori.js';
import { withAlpha, type Color } from './palette.js';

function parseCss(text: string): Culori.Color | undefined {
  try {
    return culori().parse(text.trim().toLowerCase());
  } catch {
    // culori throws on some malformed functions, where it returns nothing for others.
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
  return `#${Buffer.from(color.map((level) => Math.round(level! * 255))).toString('hex')}`;
}
