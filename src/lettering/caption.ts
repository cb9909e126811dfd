import type { Color } from '../palette/palette.js';

/** A caption is cut off at this length. Inserted values can make it far longer than any frame can show. */
export const MOST_CHARACTERS = 4000;
/**
 * How many captions' lines and pixels are cached: twice as many as a scene may have, since some change in
 * every frame.
 */
export const MOST_KEPT = 64;

/** The places of a 3 × 3 grid, row by row. */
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
  /** The font size (one em), as a share of the frame's shorter side. */
  readonly size: number;
  readonly color: Color;
  readonly opacity: number;
}
