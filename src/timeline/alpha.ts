/** Whether some of a picture may be less than opaque. */
import { hasAlpha, type Palette } from '../palette/palette.js';
import { MODES } from '../scene/modes/modes.js';
import type { EscapeColor, Frame, Picture, Weighted } from './frame.js';
import { isEscape } from './kinds.js';

export const blendHasAlpha = (blend: readonly Weighted<Palette>[]): boolean =>
  blend.some(({ value }) => hasAlpha(value));

/** Layers lie over the base, and never clear it. */
export const baseHasAlpha = ({ inside, palette }: EscapeColor): boolean =>
  hasAlpha(inside) || blendHasAlpha(palette);

export function isTranslucent(picture: Picture): boolean {
  if (isEscape(picture)) return baseHasAlpha(picture.color);
  const { background, palette } = picture.color;
  if (background) return hasAlpha(background);
  return MODES[picture.mode].keys.includes('palette') && blendHasAlpha(palette);
}

export const frameHasAlpha = ({ pictures }: Frame): boolean =>
  pictures.some(({ value }) => isTranslucent(value));
