/** What pictures of every kind have, and the frame that shows them. */
import { onceEach } from '../cache/once-each.js';
import { recent } from '../cache/recent.js';
import type { Formula } from '../formula/tree.js';
import type { Caption } from '../lettering/typesetting.js';
import type { Boxed } from '../numeric/box.js';
import type { Complex, ExactComplex } from '../numeric/complex.js';
import type { Size } from '../numeric/size.js';
import { strongestOf, type Weighted } from '../numeric/weighted.js';
import { hasAlpha, type Color, type Palette } from '../palette/palette.js';
import type { AxesLook, Legend, Mark, Projection } from './drawing.js';
import type { DYNAMICS_KEYS, VIEW_KEYS } from './keys.js';
import type { Fields, Viewpoint } from './moment.js';

/** What is iterated, and for how long. */
export interface Dynamics extends Omit<Fields<typeof DYNAMICS_KEYS>, 'z0'> {
  readonly maps: readonly Weighted<Formula>[];
  readonly params: Readonly<Record<string, ExactComplex>>;
  readonly z0: Complex;
  /** z0 with all its digits, or null if it is the map's own critical point. */
  readonly exactZ0: ExactComplex | null;
  /**
   * An orbit that passes this radius within `iterations` is outside the set. It equals `bailout`, unless the
   * bailout was enlarged for smooth coloring.
   */
  readonly safeRadius: number;
}

export interface View extends Viewpoint, Fields<typeof VIEW_KEYS> {}

/** A picture with every default filled in and every choice made. Each kind adds its own parts. */
export interface Picture {
  readonly mode: string;
  readonly dynamics: Dynamics;
  readonly view: View;
}

/** How the camera moves while a frame is exposed. */
export interface Shutter {
  readonly view: View;
  /** The views a short step earlier and later. */
  readonly neighbors: readonly View[];
  /** How long the shutter is open, in units of that short step. */
  readonly steps: number;
}

/** Whether any color of a blend, or of a key's keyframes, is less than opaque. */
export const blendHasAlpha = (blend: readonly { readonly value: Palette | Color }[]): boolean =>
  blend.some(({ value }) => hasAlpha(value));

/** The marks, axes and legend of a picture. */
export interface Drawing {
  readonly view: View;
  /** Present if a mark needs it. */
  readonly dynamics?: Dynamics;
  /** Present if the picture is turned in four dimensions. */
  readonly projection?: Projection;
  readonly marks: readonly Mark[];
  readonly axes?: AxesLook;
  readonly legend?: Legend & { readonly opacity: number; readonly color: Color };
}

/** What is laid over a frame's finished light, in this order. Each is present only if it changes anything. */
export interface Overlay {
  readonly drawing?: Drawing;
  readonly captions?: readonly Caption[];
  /** The share of its light that a fade leaves. */
  readonly brightness?: number;
  /** Present if a fade takes the frame to transparent, and not to black. */
  readonly fadesAway?: true;
}

/** All that determines one image. Plain data, so any thread or machine can render it. */
export interface Frame extends Overlay {
  readonly size: Size;
  readonly antialias: number | 'auto';
  /** One picture, or several during a cross-fade. None if the frame has parts. */
  readonly pictures: readonly Weighted<Picture>[];
  /** The frames of the shots or the panels that it shows. */
  readonly parts?: readonly Boxed<Frame>[];
  /** The color behind panels. */
  readonly background?: Color;
  /** Present only with motion blur. */
  readonly shutter?: Shutter;
  /** Present only if above 0. */
  readonly glow?: number;
}

/** The frames that have pictures: a frame itself, or else its shots and panels. */
export const leavesOf = (frame: Frame): Frame[] =>
  frame.parts?.flatMap(({ value }) => leavesOf(value)) ?? [frame];

export const picturesIn = (frame: Frame): Picture[] =>
  leavesOf(frame).flatMap(({ pictures }) => pictures.map(({ value }) => value));

/** The picture that counts most: that of the strongest shot, the first panel, and a cross-fade's stronger side. */
export const mainPicture = ({ parts, pictures }: Frame): Picture =>
  parts ? mainPicture(strongestOf(parts)) : strongestOf(pictures);

/** A cache key that is equal for dynamics with the same orbits, whatever their iteration limits. */
export const dynamicsKey = onceEach((dynamics: Dynamics): string =>
  JSON.stringify({ ...dynamics, iterations: 0 }),
);

const REMEMBERED_MAPS = 16;

/** Memoizes what depends only on the orbits. Frames, bands and jobs each have a copy of the same dynamics. */
export function oncePerOrbits<T>(make: (dynamics: Dynamics) => T): (dynamics: Dynamics) => T {
  const latest = recent<[T]>(REMEMBERED_MAPS);
  return onceEach((dynamics) => latest(dynamicsKey(dynamics), () => [make(dynamics)])[0]);
}
