/** An escape picture's colors as one stack of layers. */
import { isCount } from '../kernel/measures/coloring.js';
import type { EscapeColor, EscapePicture, Layer, Picture } from './frame.js';
import { isEscape } from './kinds.js';

/** The base, then the layers over it. */
export const stackOf = ({ by, palette, cycle, offset, layers }: EscapeColor): Layer[] => [
  { by, palette, cycle, offset, opacity: 1, blend: 'normal' },
  ...layers,
];

export const wantsFit = (picture: Picture): picture is EscapePicture =>
  isEscape(picture) && stackOf(picture.color).some(isFitted);

/**
 * Whether a layer's counts go through the picture's fit. For a coloring that is not a count, `cycle: auto` is
 * 1.
 */
export const isFitted = ({ by, cycle }: Layer): boolean => cycle === null && isCount(by);
