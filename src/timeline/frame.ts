import type { Formula } from '../formula/tree.js';
import type { SettingValues } from '../kernel/measures/measure.js';
import type { MeasureName } from '../kernel/measures/table.js';
import type { Caption } from '../lettering/caption.js';
import type { Complex, ExactComplex } from '../numeric/complex.js';
import type { Rectangle } from '../numeric/rectangle.js';
import type { Size } from '../numeric/size.js';
import type { Wide } from '../numeric/wide.js';
import { LAYER_KEYS, type ESCAPE_COLOR_KEYS } from '../scene/keys/color-keys.js';
import type {
  ANGLE_KEYS,
  COUNTING_KEYS,
  DENSITY_COLOR_KEYS,
  SAMPLING_KEYS,
} from '../scene/keys/density-keys.js';
import type { DYNAMICS_KEYS, VIEW_KEYS } from '../scene/keys/keys.js';
import type { ModeKind } from '../scene/modes/mode.js';
import type { ModeName } from '../scene/modes/modes.js';
import type { Tone } from '../scene/values/density.js';
import type { Fields } from './fields.js';
import type { Weighted } from './motions.js';

export type { Rectangle, Size, Tone, Weighted };

/** What is iterated, and for how long. */
export interface Dynamics extends Omit<Fields<typeof DYNAMICS_KEYS>, 'z0'> {
  readonly maps: readonly Weighted<Formula>[];
  readonly params: Readonly<Record<string, ExactComplex>>;
  readonly z0: Complex;
  /** The same with all its digits, or null if it is the map's own critical point. */
  readonly exactZ0: ExactComplex | null;
  /** An orbit that passes this within `iterations` is outside. It is `bailout`, unless that was enlarged for smoothness. */
  readonly safeRadius: number;
}

export interface View extends Fields<typeof VIEW_KEYS> {
  readonly center: ExactComplex;
  readonly zoom: Wide;
}

/** A `cycle` of null is `auto`. */
export type Layer = Fields<typeof LAYER_KEYS>;

/** Where in the palette each count lies under `cycle: auto`: straight lines through these points. */
export interface Fit {
  readonly counts: readonly number[];
  readonly passes: readonly number[];
}

export interface EscapeColor extends Fields<typeof ESCAPE_COLOR_KEYS> {
  /** Those over the base, from the lowest up. */
  readonly layers: readonly Layer[];
  /** The pipeline adds this, from a frame's `fitting`. */
  readonly fit?: Fit;
  /** Of the measures in use that have any. */
  readonly settings: Readonly<Partial<Record<MeasureName, SettingValues>>>;
}

export interface EscapePicture {
  readonly mode: ModeName<'escape'>;
  readonly dynamics: Dynamics;
  readonly view: View;
  readonly color: EscapeColor;
}

/** Which orbits one density counts. */
export type Channel = Fields<typeof COUNTING_KEYS>;

export interface Sampling extends Omit<Fields<typeof SAMPLING_KEYS>, 'c'> {
  /** Where c is drawn from. Like `z0`, it is null if fixed; never both. */
  readonly c: Rectangle | null;
  /** Cuts the samples to what takes about a second. */
  readonly draft: boolean;
  /** Each take of a seed has other samples. It is 0, except in a denoised clip. */
  readonly take: number;
}

export type Turn = Fields<typeof ANGLE_KEYS>;

export interface DensityColor extends Fields<typeof DENSITY_COLOR_KEYS> {
  /** One for each channel. */
  readonly gains: readonly number[];
}

export interface DensityPicture {
  readonly mode: ModeName<'density'>;
  /** Its `iterations` is the largest of the channels'. */
  readonly dynamics: Dynamics;
  readonly view: View;
  readonly turn: Turn;
  /** One, or red, green and blue. */
  readonly channels: readonly Channel[];
  readonly sampling: Sampling;
  /** In a tinted mode, the value that colors an orbit: a formula of c, and of z0 under the name `z`. */
  readonly domain: Formula | null;
  readonly color: DensityColor;
}

/** A picture with every default filled in and every choice made. */
export type Picture<Kind extends ModeKind = ModeKind> = {
  escape: EscapePicture;
  density: DensityPicture;
}[Kind];

/** How the camera moves while a frame is exposed. */
export interface Shutter {
  readonly view: View;
  /** The views a short step earlier and later. */
  readonly neighbors: readonly View[];
  /** For how many such steps the shutter is open. */
  readonly steps: number;
}

/** The caption says these pieces with the iteration limit between them, which is known only after probing. */
export interface FrameCaption extends Omit<Caption, 'say'> {
  readonly pieces: readonly string[];
}

/** All that determines one image. Plain JSON, so any thread or machine can render it. */
export interface Frame {
  readonly size: Size;
  readonly antialias: number | 'auto';
  /** Several during a cross-fade. */
  readonly pictures: readonly Weighted<Picture>[];
  /** For each of them, the pictures on which `iterations: auto` is judged. See probe-frames.ts. */
  readonly probeFrames?: readonly (readonly Weighted<EscapePicture>[])[];
  /** With `cycle: auto`, the frames to whose counts the palette is fitted. The whole clip has the same. */
  readonly fitting?: readonly Frame[];
  /** In a density clip, a picture much like the frame's only one, whose survey serves both. */
  readonly surveyed?: DensityPicture;
  /** In a denoised clip: the frames one before and one after, and then those two away. */
  readonly neighbors?: readonly (readonly [Frame, Frame])[];
  /** True for a draft of a denoised frame. Its brightest hits are clamped in the same way. */
  readonly clampsFireflies?: boolean;
  /** Only with motion blur. */
  readonly shutter?: Shutter;
  /** Only above 0. */
  readonly glow?: number;
  /** Only if there are any. */
  readonly captions?: readonly FrameCaption[];
}
