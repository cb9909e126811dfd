import type { Size } from '../timeline/frame.js';

/** A scene's `output` section. */
export interface EncoderSettings {
  readonly codec?: string;
  readonly crf?: number;
  readonly preset?: string;
  readonly pixelFormat?: string;
  readonly depth?: 8 | 10 | 16;
}

/** What a sink is about to receive, so that it can refuse before the first frame. */
export interface OutputPlan {
  readonly size: Size;
  readonly fps: { readonly numerator: number; readonly denominator: number };
  readonly frames: number;
  readonly audio?: { readonly path: string; readonly startSeconds: number };
  readonly settings: EncoderSettings;
  /** What the file says of its making, as stored. Given a frame's number, of that frame alone. */
  readonly record?: (frameNumber?: number) => string;
  /** The program to use, in place of the first that is found. */
  readonly ffmpeg?: string;
  /** Tells the user where the file differs from what was asked. */
  readonly note: (message: string) => void;
}
