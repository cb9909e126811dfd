/** What every kind of output is told, what it is given, what it must do, and what it can hold. */
import type { Format, FrameBuffer } from '../image/frame-buffer.js';
import { UsageError } from '../messages/mistakes.js';
import type { Rate } from '../numeric/rate.js';
import type { Size } from '../numeric/size.js';
import type { OutputSettings } from '../scene/scene.js';
import type { Extent } from './metadata/record.js';
import type { Inputs } from './paths.js';
import type { FrameRange } from '../clip/segments.js';
import type { Tile } from '../image/tile.js';

/** Times are in seconds of the sound file. */
export interface Soundtrack {
  readonly path: string;
  readonly startSeconds: number;
  /** The times at which it is silent and at its full level, for each fade. */
  readonly fades?: readonly (readonly [silent: number, full: number])[];
}

/** What a sink is about to receive, so that it can refuse before the first frame. */
export interface OutputPlan {
  readonly size: Size;
  readonly fps: Rate;
  /** The number in the clip of the first frame, if not 0. */
  readonly first?: number;
  readonly frames: number;
  /** As in `CutRange`. */
  readonly cuts?: readonly number[] | undefined;
  readonly audio?: Soundtrack;
  readonly settings: OutputSettings;
  /**
   * Whether the renderer can supply frames as `yuv420`. A video in exactly that format then needs no
   * conversion.
   */
  readonly offersYuv420?: boolean;
  /** Whether some of the picture may be less than opaque. */
  readonly hasAlpha?: boolean;
  /** The encoded record of how the file was made. Given a frame's number, the record of that frame alone. */
  readonly record?: (frameNumber?: number) => string;
  /** If this is set, an earlier file with a fuller extent is moved aside instead of being replaced. */
  readonly extent?: Extent;
  /** The render's input files, which must never be replaced or moved. */
  readonly inputs?: Inputs;
  /** All of the render's outputs, so that an earlier file is not moved onto one. */
  readonly outputs?: readonly string[];
  /**
   * Whether the render covers the whole clip. A numbered sequence must then keep no frames of an earlier one.
   */
  readonly isWhole?: boolean;
  /** The program to use, in place of the first that is found. */
  readonly ffmpeg?: string;
  /** The encoder's threads, where it must match another machine's. By default the encoder chooses. */
  readonly encoderThreads?: number;
  /** Tells the user where the file differs from what was asked. */
  readonly note: (message: string) => void;
}

/** What tells one machine's encoder from another's. */
export interface Encoder {
  /** ffmpeg's version. */
  readonly version: string;
  /** A digest of the recipe, and of the bytes that it gives for a sample frame. */
  readonly digest: string;
  /** How many threads the encoder uses, if it writes that into the video. */
  readonly threads?: number;
}

/** The files that a video is joined from. Each decodes by itself, so another render may use it. */
export interface Segments {
  /** All that determines a segment's bytes besides its frames, as plain data. */
  readonly recipe: unknown;
  /** Where the segment's file is, or is to be put. */
  fileOf(segment: FrameRange): string;
  /**
   * Declares that the segment's file is already at `fileOf`. Its frames need not be written, and are ignored.
   */
  adopt(segment: FrameRange): void;
  /** Encodes a sample frame, to find out what the encoder is. */
  encoder(): Promise<Encoder>;
  /** Why an encoded segment could not be joined to the others, if it could not. This runs ffmpeg. */
  faultOf(segment: FrameRange): Promise<string | undefined>;
  /** Adopts a segment that another machine encoded. Gives false if the pieces are another kind of file. If
 they throw, the error is passed on and the output is unharmed. */
  receive(segment: FrameRange, pieces: AsyncIterable<Uint8Array>): Promise<boolean>;
  /** Gives up the segment that is being written, so that any other may come next. */
  abandon(): Promise<void>;
  /** Called as each new segment is complete. The sink waits for it before finishing or aborting. */
  onEncoded: ((segment: FrameRange) => Promise<void>) | undefined;
}

/** Takes frames that are too large for memory, in parts. */
export interface RowSink {
  /** The most bytes that one frame takes on the disk, while its file is made. */
  readonly diskBytes: number;
  /**
   * Takes a frame's rows in any order, and ignores those that lack its format. Frames come in order. With a
   * frame's last rows it calls `onWhole`, and then makes the file, which may take minutes.
   */
  write(rows: FrameBuffer, tile: Tile, frameNumber: number, onWhole: () => void): Promise<void>;
}

/** Where the frames of one render go: a video, a picture or a numbered sequence. */
export interface Sink {
  readonly needs: Format;
  /** Only videos and GIFs have these. */
  readonly segments?: Segments;
  /** Only pictures and numbers have this, which can be used in place of `write`. */
  readonly rows?: RowSink;
  /** Takes frames in order, and resolves when there is room for the next. */
  write(frame: FrameBuffer, frameNumber: number): Promise<void>;
  /** Rejects as soon as the sink breaks, even between writes. Never resolves. */
  readonly failure: Promise<never>;
  /** Moves the finished files into place, and returns their names. If a name is locked, another is used. */
  finish(): Promise<string[]>;
  /** Stops any child and removes unfinished files. Earlier files of those names stay. */
  abort(): Promise<void>;
}

/** A frame in the format that a sink asked for. */
export function formOf<F extends Format>(
  frame: FrameBuffer,
  format: F,
): NonNullable<FrameBuffer[F]> {
  const data = frame[format];
  if (!data) throw new Error(`the frame was rendered without its ${format}`);
  return data;
}

function tooLarge(path: string, { width, height }: Size, limit: string): UsageError {
  return new UsageError(
    `${path} cannot hold ${width}x${height}: the limit is ${limit}. Lower the size, or write .png.`,
  );
}

export function checkSides(path: string, size: Size, largestSide: number): void {
  if (Math.max(size.width, size.height) > largestSide) {
    throw tooLarge(path, size, `${largestSide} pixels a side`);
  }
}

const LARGEST_VIDEO_SIDE = 32_768;

/** ffmpeg wants a padded frame, at 8 bytes a pixel, to stay under 2³¹ bytes. */
export function checkVideoSize(
  path: string,
  size: Size,
  largestSide: number,
  largestHeight = largestSide,
): void {
  checkSides(path, size, Math.min(largestSide, LARGEST_VIDEO_SIDE));
  if (size.height > largestHeight) throw tooLarge(path, size, `a height of ${largestHeight}`);
  if ((size.width + 128) * (size.height + 128) >= 2 ** 28) {
    throw tooLarge(path, size, 'about 260 million pixels a frame');
  }
}

/**
 * Whether the file gets an alpha channel. If the picture has alpha but the file cannot hold it, the user gets
 * a note with the `cure`.
 */
export function keepsAlpha(
  path: string,
  plan: OutputPlan,
  canHold: boolean,
  cure: string,
): boolean {
  if (plan.hasAlpha && !canHold)
    plan.note(`${path} holds no alpha, so the picture is laid on black. To keep it, ${cure}`);
  return plan.hasAlpha === true && canHold;
}
