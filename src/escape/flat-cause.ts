/** Explains why an escape-time picture is all one color. Its counts tell an empty view from a dull coloring. */
import { isOneColor, PLAIN_PALETTE } from '../image/palette-lookup.js';
import { paintsInside } from '../kernel/measures/table.js';
import type { EscapePicture } from './picture.js';

/** Counts that differ by one step and this share of themselves get nearly the same color. */
const ALIKE = 1e-3;

function colorCause({ color }: EscapePicture): string | undefined {
  if (isOneColor(color.palette)) return PLAIN_PALETTE;
  if (color.cycle === 0 && color.by !== 'binary') return 'color.cycle is 0. Raise or remove it.';
  const covers = color.layers.some(
    ({ palette, cycle, opacity, blend }) =>
      opacity === 1 && (isOneColor(palette) || (cycle === 0 && blend === 'normal')),
  );
  return covers
    ? 'a layer of one color covers the picture. Lower its opacity in color.layers, or give it more colors.'
    : undefined;
}

export function whyEscapeIsFlat(
  picture: EscapePicture,
  counts: Float64Array,
  isColored: boolean,
): string {
  const escaped = counts.filter(Number.isFinite);
  if (escaped.length === 0)
    return 'no point escapes in time. Raise iterations, or if the view lies inside the set, move view.center to its edge or zoom out.';
  const ofColor = isColored && colorCause(picture);
  if (ofColor) return ofColor;
  const { by } = picture.color;
  const isOutside = escaped.length === counts.length;
  if (isOutside && paintsInside(by))
    return 'color.by paints only the inside of the set, and none is in view. Move view.center there, or choose another measure.';
  const [least, most] = [Math.min(...escaped), Math.max(...escaped)];
  if (isOutside && (by === 'binary' || by === 'root' || most - least <= 1 + ALIKE * most))
    return "every point escapes alike, so the view misses the set's edge. Zoom out, or move view.center there: a deep zoom needs all its digits.";
  return 'the coloring hides the detail that is in view. Check color.by, color.cycle, color.palette and color.layers.';
}
