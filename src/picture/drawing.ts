/** What is drawn over a picture, in the plane's own terms. overlay/ turns it into pixels. */
import type { Formula } from '../formula/tree.js';
import type { ExactComplex } from '../numeric/complex.js';
import type { Weighted } from '../numeric/weighted.js';
import type { Color, Palette } from '../palette/palette.js';

/** A formula of s, with the values of its other names. */
export interface Curve {
  readonly formula: Formula;
  readonly values: readonly (readonly [string, ExactComplex])[];
}

export interface Mark {
  readonly point: ExactComplex | null;
  /** The steps of the point's orbit. A fraction draws that much of the last. */
  readonly orbit: number;
  readonly curve: Curve | null;
  /** An external angle, in turns. */
  readonly ray: number | null;
  readonly label: string;
  readonly color: Color;
  /** The label's em, as a share of the frame's shorter side. */
  readonly size: number;
  readonly opacity: number;
  /** Whether it moves in the plane. Its label then gives way to those of the others. */
  readonly moves: boolean;
}

export interface AxesLook {
  readonly opacity: number;
  /** The grid's share of that opacity. */
  readonly grid: number;
  readonly color: Color;
  /** Whether the zoom ever changes. If not, no tick is caught halfway through a fade. */
  readonly zooms: boolean;
}

/** Each list is for evenly spaced spots along the bar, from its left end to its right. */
export interface ColorBar {
  readonly title: string;
  readonly palette: readonly Weighted<Palette>[];
  /** Places in the palette, in passes. */
  readonly places: readonly number[];
  /** Absent for a density, whose values are known only once it is metered. Words name a bar's equal parts. */
  readonly values?: readonly number[] | readonly string[];
}

export interface Legend {
  readonly bars: readonly ColorBar[];
  /** The title of a flame's color wheel, which stands in place of bars. */
  readonly wheel?: string;
}

/** The factors by which zr, zi, cr and ci make up the real and the imaginary part of what is plotted. */
export type Projection = readonly (readonly [number, number, number, number])[];
