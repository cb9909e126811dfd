import type { Place } from '../../messages/mistakes.js';
import type { ExactComplex } from '../../numeric/complex.js';
import { log10Of, powerOfTen } from '../../numeric/decimal-text.js';
import type { Size } from '../../numeric/size.js';
import type { Stretch } from '../../numeric/stretch.js';

/** A setting in the file that changes the picture in its own program, but that we ignore. */
export interface Omission {
  readonly place: Place;
  readonly message: string;
}

/** A view that another program saved, in our terms. */
export interface Location {
  readonly program: string;
  readonly center: ExactComplex;
  /** The frame's height spans 4 / zoom. */
  readonly zoom: string;
  /** The aspect ratio (width / height) of a region that must fit in the frame. */
  readonly aspect?: number;
  readonly rotate: number;
  readonly flip: boolean;
  readonly stretch?: Stretch;
  readonly iterations: number | undefined;
  /** A built-in map's name, a formula, or a hybrid of these. */
  readonly map: string | readonly string[];
  readonly power: number;
  readonly julia?: ExactComplex;
  readonly z0?: ExactComplex;
  /** Set only if the escape radius affects the shape of the set. */
  readonly bailout?: number;
  readonly converge?: number;
  readonly omissions: readonly Omission[];
}

/** The value of `view.zoom`, which measures the shorter side, in a frame of this size. */
export function zoomIn({ width, height }: Size, { zoom, aspect = 0 }: Location): string {
  const shape = width / height;
  const factor = Math.min(1, shape / aspect) / Math.min(1, shape);
  return factor === 1 ? zoom : powerOfTen(log10Of(zoom) + Math.log10(factor));
}
