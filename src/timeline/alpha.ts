/** Whether some of a picture, a frame or a clip may be less than opaque. */
import { hasAlpha, type Color, type Palette } from '../palette/palette.js';
import { MODES, type ModeName } from '../scene/modes/modes.js';
import type { Scene } from '../scene/scene.js';
import type { EscapeColor, Frame, Picture } from './frame.js';

/** The values of a track's keyframes, or those of a cross-fade. */
type Values<T> = readonly { readonly value: T }[];

interface Colors {
  readonly palette: Values<Palette>;
  readonly inside: Values<Color>;
  /** A value of null means `auto`. */
  readonly background: Values<Color | null>;
}

export const blendHasAlpha = (blend: Values<Palette | Color>): boolean =>
  blend.some(({ value }) => hasAlpha(value));

/**
 * Layers lie over the base and never make it more transparent, so they are ignored. A background hides the
 * palette's alpha.
 */
function showsAlpha(mode: ModeName, { palette, inside, background }: Colors): boolean {
  const { kind, keys } = MODES[mode];
  if (kind === 'escape') return blendHasAlpha(inside) || blendHasAlpha(palette);
  const isPaletteClear = keys.includes('palette') && blendHasAlpha(palette);
  return background.some(({ value }) => (value ? hasAlpha(value) : isPaletteClear));
}

export function isTranslucent({ mode, color }: Pick<Picture, 'mode' | 'color'>): boolean {
  return showsAlpha(mode, {
    palette: color.palette,
    inside: 'inside' in color ? [{ value: color.inside }] : [],
    background: 'background' in color ? [{ value: color.background }] : [],
  });
}

export const baseHasAlpha = (color: EscapeColor): boolean =>
  isTranslucent({ mode: 'escape', color });

export const frameHasAlpha = ({ pictures }: Frame): boolean =>
  pictures.some(({ value }) => isTranslucent(value));

/** Whether the clip's output file needs an alpha channel, which every frame then has. */
export function sceneHasAlpha({ tracks }: Scene): boolean {
  const colors = {
    palette: tracks['color.palette'],
    inside: tracks['color.inside'],
    background: tracks['color.background'],
  };
  return tracks.mode.some(({ value }) => showsAlpha(value, colors));
}
