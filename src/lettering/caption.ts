import type { Color } from '../palette/palette.js';

/** Values can make a caption far longer than it was written, and than any frame can show. */
export const MOST_CHARACTERS = 4000;
/** The captions whose lines and pixels are kept: twice what a scene may have, since some change in every frame. */
export const MOST_KEPT = 64;

/** Row by row. */
export const PLACES = [
  'top-left',
  'top',
  'top-right',
  'left',
  'center',
  'right',
  'bottom-left',
  'bottom',
  'bottom-right',
] as const;

export interface Caption {
  readonly say: string;
  readonly place: (typeof PLACES)[number];
  /** The type's em, as a share of the frame's shorter side. */
  readonly size: number;
  readonly color: Color;
  readonly opacity: number;
}
