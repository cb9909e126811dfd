/** An escape picture, which colors each pixel by the orbit that starts there. */
import { onceEach } from '../cache/once-each.js';
import type { SettingValues } from '../kernel/measures/measure.js';
import { isCount, type MeasureName } from '../kernel/measures/table.js';
import { hasAlpha } from '../palette/palette.js';
import { polynomialIn } from '../picture/depth.js';
import type { Fields } from '../picture/moment.js';
import { blendHasAlpha, type Picture } from '../picture/picture.js';
import type { ESCAPE_COLOR_KEYS, LAYER_KEYS } from './keys.js';

/** Each is stated in docs/limits.md. */
export const ESCAPE_LIMITS = {
  /** The longest reference orbit with staged approximation, and the longest with a table of BLAs. */
  stagedSteps: 2 ** 27,
  blaSteps: 2 ** 23,
  /** The most bits of precision in a reference orbit: enough for a zoom with the largest exponent. */
  orbitBits: 4_000_000,
} as const;

/** A `cycle` of null is `auto`. */
export type Layer = Fields<typeof LAYER_KEYS>;

/** The curve from a view's counts to places in the palette, under `cycle: auto`. See color/fit.ts. */
export interface Fit {
  /** The count at the curve's start. */
  readonly least: number;
  /** How far a typical count lies above `least`. */
  readonly spread: number;
  /** The curve's logarithm at the view's highest counts. */
  readonly span: number;
  /** A shift of the whole curve, as a share of `passes`. */
  readonly lift: number;
  /** log10 of the zoom. */
  readonly depth: number;
}

export interface EscapeColor extends Fields<typeof ESCAPE_COLOR_KEYS> {
  /** The layers over the base, from the lowest up. */
  readonly layers: readonly Layer[];
  /** With `cycle: auto`. A render adds it, once it has probed the view's counts. */
  readonly fit?: Fit;
  /** The settings of each measure in use that has any. */
  readonly settings: Readonly<Partial<Record<MeasureName, SettingValues>>>;
}

export interface EscapePicture extends Picture {
  readonly mode: 'escape';
  readonly color: EscapeColor;
}

export const isEscape = (picture: Picture): picture is EscapePicture => picture.mode === 'escape';

/** The base, then the layers over it. */
export const stackOf = onceEach(
  ({ by, palette, cycle, offset, layers }: EscapeColor): readonly Layer[] => [
    { by, palette, cycle, offset, opacity: 1, blend: 'normal' },
    ...layers,
  ],
);

export const wantsFit = (picture: Picture): picture is EscapePicture =>
  isEscape(picture) && stackOf(picture.color).some(isFitted);

/**
 * Whether a layer's counts go through the picture's fit. For a coloring that is not a count, `cycle: auto` is
 * 1.
 */
export const isFitted = ({ by, cycle }: Layer): boolean => cycle === null && isCount(by);

export const canPerturb = (picture: Picture): boolean =>
  isEscape(picture) &&
  picture.dynamics.converge === null &&
  polynomialIn(picture.dynamics) !== undefined;

/** Whether the colors are less than opaque. Layers lie over the base and never make it more transparent. */
export const baseHasAlpha = ({ inside, palette }: EscapeColor): boolean =>
  hasAlpha(inside) || blendHasAlpha(palette);
