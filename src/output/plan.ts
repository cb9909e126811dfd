import type { Rate } from '../numeric/rate.js';
import type { OutputSettings } from '../scene/scene.js';
import type { Size } from '../timeline/frame.js';
import type { Inputs } from './inputs.js';
import type { Extent } from './metadata/record.js';

/** What a sink is about to receive, so that it can refuse before the first frame. */
export interface OutputPlan {
  readonly size: Size;
  readonly fps: Rate;
  /** The number in the clip of the first frame, if not 0. */
  readonly first?: number;
  readonly frames: number;
  readonly audio?: { readonly path: string; readonly startSeconds: number };
  readonly settings: OutputSettings;
  /** Whether frames can come as `yuv420`. A video that stores just that then needs no other form. */
  readonly offersYuv420?: boolean;
  /** Whether some of the picture may be less than opaque. */
  readonly hasAlpha?: boolean;
  /** What the file says of its making, as stored. Given a frame's number, of that frame alone. */
  readonly record?: (frameNumber?: number) => string;
  /** Given this, an earlier file that is fuller is moved aside, not replaced. */
  readonly extent?: Extent;
  /** No file takes the place of one of these, and none of them is moved. */
  readonly inputs?: Inputs;
  /** All of the render's outputs, so that an earlier file is not moved onto one. */
  readonly outputs?: readonly string[];
  /** Whether the frames are all that the clip has. A sequence is then to hold no others. */
  readonly isWhole?: boolean;
  /** The program to use, in place of the first that is found. */
  readonly ffmpeg?: string;
  /** Tells the user where the file differs from what was asked. */
  readonly note: (message: string) => void;
}
