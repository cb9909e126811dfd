import type { Formula } from '../formula/tree.js';
import type { SettingValues } from '../kernel/measures/measure.js';
import type { MeasureName } from '../kernel/measures/table.js';
import type { Caption } from '../lettering/caption.js';
import type { Complex, ExactComplex } from '../numeric/complex.js';
import type { Rectangle } from '../numeric/rectangle.js';
import type { Size } from '../numeric/size.js';
import type { Weighted } from '../numeric/weighted.js';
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
import type { Fields } from './fields.js';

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

export interface View extends Fields<typeof VIEW_KEYS> {
  readonly center: ExactComplex;
  readonly zoom: Wide;
}

/** A `cycle` of null is `auto`. */
export type Layer = Fields<typeof LAYER_KEYS>;

/** The curve from counts to palette positions under `cycle: auto`. It is linear between these points. */
export interface Fit {
  readonly counts: readonly number[];
  readonly passes: readonly number[];
}

export interface EscapeColor extends Fields<typeof ESCAPE_COLOR_KEYS> {
  /** The layers over the base, from the lowest up. */
  readonly layers: readonly Layer[];
  /** The pipeline adds the fit, which it computes from the frame's `fitting`. */
  readonly fit?: Fit;
  /** The settings of each measure in use that has any. */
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
  /**
   * The window from which c is drawn. Like `z0`, it is null if the value is fixed. At most one of them is
   * null.
   */
  readonly c: Rectangle | null;
  /** Reduces the number of samples so that the picture takes about a second. */
  readonly draft: boolean;
  /** Selects a different set of samples for the same seed. It is 0, except in a denoised clip. */
  readonly take: number;
}

export type Turn = Fields<typeof ANGLE_KEYS>;

export interface DensityColor extends Fields<typeof DENSITY_COLOR_KEYS> {
  /** One for each channel. */
  readonly gains: readonly number[];
}

export interface DensityPicture {
  readonly mode: ModeName<'density'>;
  /** `dynamics.iterations` is the largest of the channels' limits. */
  readonly dynamics: Dynamics;
  readonly view: View;
  readonly turn: Turn;
  /** One channel, or three: red, green and blue. */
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
  /** How long the shutter is open, in units of that short step. */
  readonly steps: number;
}

/** The caption's text is these pieces joined by the iteration limit, which is known only after probing. */
export interface FrameCaption extends Omit<Caption, 'say'> {
  readonly pieces: readonly string[];
}

/** All that determines one image. Plain JSON, so any thread or machine can render it. */
export interface Frame {
  readonly size: Size;
  readonly antialias: number | 'auto';
  /** One picture, or several during a cross-fade. */
  readonly pictures: readonly Weighted<Picture>[];
  /** For each picture, the probe frames from which `iterations: auto` is chosen. See probe-frames.ts. */
  readonly probeFrames?: readonly (readonly Weighted<EscapePicture>[])[];
  /**
   * With `cycle: auto`, the frames to whose counts the palette is fitted. They are the same for the whole
   * clip.
   */
  readonly fitting?: readonly Frame[];
  /** In a density clip, a similar picture whose survey this frame's only picture reuses. */
  readonly surveyed?: DensityPicture;
  /** In a denoised clip: the frames one before and one after, and then those two away. */
  readonly neighbors?: readonly (readonly [Frame, Frame])[];
  /** True for a draft of a denoised frame. Its brightest hits are clamped in the same way. */
  readonly clampsFireflies?: boolean;
  /** Present only with motion blur. */
  readonly shutter?: Shutter;
  /** Present only if above 0. */
  readonly glow?: number;
  /** Present only if the frame has captions. */
  readonly captions?: readonly FrameCaption[];
}
