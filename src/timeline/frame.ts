import type { Formula } from '../formula/tree.js';
import type { Complex, ExactComplex } from '../numeric/complex.js';
import type { Wide } from '../numeric/wide.js';
import type { Palette, Rgb } from '../palette/palette.js';

/** One part of a blend. The weights of a blend are positive and sum to 1. */
export interface Weighted<T> {
  readonly weight: number;
  readonly value: T;
}

export interface Size {
  readonly width: number;
  readonly height: number;
}

/** What is iterated, and for how long. */
export interface Dynamics {
  readonly maps: readonly Weighted<Formula>[];
  readonly power: number;
  readonly params: Readonly<Record<string, ExactComplex>>;
  readonly julia: ExactComplex | null;
  readonly z0: Complex;
  /** A whole number. */
  readonly iterations: number;
  readonly bailout: number;
}

export interface View {
  readonly center: ExactComplex;
  readonly zoom: Wide;
  /** Degrees. */
  readonly rotate: number;
  readonly flip: boolean;
}

export interface EscapeColor {
  readonly palette: readonly Weighted<Palette>[];
  readonly by: 'smooth' | 'iterations' | 'binary' | 'distance';
  readonly inside: Rgb;
  readonly cycle: number;
  readonly offset: number;
  readonly shade: number;
}

export interface EscapePicture {
  readonly mode: 'escape';
  readonly dynamics: Dynamics;
  readonly view: View;
  readonly color: EscapeColor;
}

/** A picture with every default filled in and every choice made. */
export type Picture = EscapePicture;

/** All that determines one image. Plain JSON, so any thread or machine can render it. */
export interface Frame {
  readonly size: Size;
  readonly antialias: number | 'auto';
  /** Several during a cross-fade. */
  readonly layers: readonly Weighted<Picture>[];
}
