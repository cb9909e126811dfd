import { createRequire } from 'node:module';
import type * as Culori from 'culori';
import type { Rgb } from './palette.js';

let loaded: typeof Culori | undefined;

/** Loaded on first use, and as its one-file bundle: its ES modules take far longer to start. */
export function culori(): typeof Culori {
  return (loaded ??= createRequire(import.meta.url)('culori/require') as typeof Culori);
}

/** The color in sRGB, clipped to what a screen can show. */
export function toRgb(color: Culori.Color): Rgb {
  const { r, g, b } = culori().rgb(color);
  // A channel written as `none` is absent, and counts as 0.
  const clip = (value: number): number => Math.min(1, Math.max(0, value || 0));
  return [clip(r), clip(g), clip(b)];
}
