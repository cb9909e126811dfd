/** What a mode declares. Other folders read these facts, and never test a mode's name. */
import type { MapDefinition } from '../../formula/maps.js';
import type { Complex } from '../../numeric/complex.js';

/** The tables of keys that only some modes read. keys/by-mode.ts has their contents. */
export type TableName =
  | 'palette'
  | 'escapeColor'
  | 'measures'
  | 'turn'
  | 'orbits'
  | 'channels'
  | 'sampling'
  | 'domain'
  | 'tone';

interface Facts {
  /** The tables of keys that the mode reads besides the common keys, in the order of `render info`. */
  readonly keys: readonly TableName[];
  /** The number of sums that the mode keeps for each pixel of a whole frame. */
  readonly planes: number;
  /** The default view. */
  home(map: MapDefinition, power: number): { center: Complex; zoom: number };
}

/** Colors each pixel by the orbit that starts there. */
export interface EscapeMode extends Facts {
  readonly kind: 'escape';
}

/** Plots where sampled orbits go. */
export interface DensityMode extends Facts {
  readonly kind: 'density';
  /** How many densities it counts: one, or the three of `channels`. */
  readonly channels: 1 | 3;
  /** Whether each orbit has a color, from `color.domain`. Red, green and blue planes then follow the density. */
  readonly tinted: boolean;
  /** The default iteration limit. It shapes the picture, so it does not grow with the zoom. */
  readonly iterations: number;
  /** The default exponent of the tone. */
  readonly gamma: number;
}

export type Mode = EscapeMode | DensityMode;

/** Modes of one kind have the same type of picture, and the same jobs. */
export type ModeKind = Mode['kind'];
