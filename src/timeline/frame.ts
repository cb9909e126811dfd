import type { DensityPicture } from '../density/picture.js';
import type { EscapePicture } from '../escape/picture.js';
import type { Caption } from '../lettering/typesetting.js';
import type { Size } from '../numeric/size.js';
import type { Weighted } from '../numeric/weighted.js';
import type { Shutter } from '../picture/picture.js';
import type { ModeKind } from '../scene/keys/keys.js';

/** A picture with every default filled in and every choice made. */
export type Picture<Kind extends ModeKind = ModeKind> = {
  escape: EscapePicture;
  density: DensityPicture;
}[Kind];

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
