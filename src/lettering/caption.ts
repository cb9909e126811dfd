import type { Color } from '../palette/palette.js';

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
