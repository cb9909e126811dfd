import type { Formula } from '../formula/tree.js';
import type { Complex, ExactComplex } from '../numeric/complex.js';
import type { Rectangle } from '../numeric/rectangle.js';
import type { Size } from '../numeric/size.js';
import type { Wide } from '../numeric/wide.js';
import type { Palette, Rgb } from '../palette/palette.js';
import type { Tone } from '../scene/values/density.js';

export type { Rectangle, Size, Tone };

/** One part of a blend. The weights of a blend are positive and sum to 1. */
export interface Weighted<T> {
  readonly weight: number;
  readonly value: T;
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

/** A count's place in the palette grows as this power of it. */
export const PASS_EXPONENT = 2 / 3;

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

/** Which orbits one density counts. Its numbers of iterations are whole. */
export interface Channel {
  readonly iterations: number;
  readonly minIterations: number;
  readonly orbits: 'escaping' | 'bounded';
}

export interface Sampling {
  /** A whole number. */
  readonly samples: number;
  readonly seed: number;
  readonly strategy: 'importance' | 'uniform' | 'edges';
  /** Where c and z0 are drawn from. Null for one that is fixed; never both. */
  readonly c: Rectangle | null;
  readonly z0: Rectangle | null;
  readonly skip: number;
  /** Cuts the samples to what takes about a second. */
  readonly draft: boolean;
}

export interface DensityColor {
  readonly palette: readonly Weighted<Palette>[];
  readonly tone: readonly Weighted<Tone>[];
  readonly exposure: number;
  readonly gamma: number;
  readonly clip: readonly Weighted<'auto' | readonly [number, number]>[];
  readonly denoise: number;
  /** One for each channel. */
  readonly gains: readonly number[];
}

export interface DensityPicture {
  readonly mode: 'buddhabrot' | 'nebulabrot' | 'flame';
  /** Its `iterations` is the largest of the channels'. */
  readonly dynamics: Dynamics;
  readonly view: View;
  /** Red, green and blue in a Nebulabrot; otherwise one. */
  readonly channels: readonly Channel[];
  readonly sampling: Sampling;
  /** In a flame, the value that colors an orbit: a formula of c, and of z0 under the name `z`. */
  readonly domain: Formula | null;
  readonly color: DensityColor;
}

/** A picture with every default filled in and every choice made. */
export type Picture = EscapePicture | DensityPicture;

/** How the camera moves while a frame is exposed. */
export interface Shutter {
  readonly view: View;
  /** The views a short step earlier and later. */
  readonly neighbors: readonly View[];
  /** For how many such steps the shutter is open. */
  readonly steps: number;
}

/** All that determines one image. Plain JSON, so any thread or machine can render it. */
export interface Frame {
  readonly size: Size;
  readonly antialias: number | 'auto';
  /** Several during a cross-fade. */
  readonly pictures: readonly Weighted<Picture>[];
  /** For each of them, the pictures on which `iterations: auto` is judged. See lookouts.ts. */
  readonly lookouts?: readonly (readonly Weighted<EscapePicture>[])[];
  /** Only with motion blur. */
  readonly shutter?: Shutter;
}
