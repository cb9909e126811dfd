import type { Pixels } from '../color/pixel-formats.js';
import type { FrameRange } from './segments.js';

/** The numbers behind a picture, in C order. */
export interface Numbers {
  readonly shape: readonly number[];
  readonly data: Float64Array;
}

/** One frame in each form that the sinks of its render asked for. */
export interface Rendered extends Readonly<Partial<Pixels>> {
  readonly numbers?: Numbers;
}

/** The files that a video is joined from. Each decodes by itself, so another render may use it. */
export interface Segments {
  /** All that determines a segment's bytes besides its frames, as plain data. */
  readonly recipe: unknown;
  /** Where the segment's file is, or is to be put. */
  fileOf(segment: FrameRange): string;
  /** Says that the file has been put there. Its frames need not be written, and are ignored. */
  adopt(segment: FrameRange): void;
  /** Called in order, as each new file is whole. The sink neither finishes nor aborts meanwhile. */
  onEncoded: ((segment: FrameRange) => Promise<void>) | undefined;
}

/** Where the frames of one render go: a video, a picture or a numbered sequence. */
export interface Sink {
  readonly needs: keyof Rendered;
  /** Only videos and GIFs have these. */
  readonly segments?: Segments;
  /** Takes frames in order, and resolves when there is room for the next. */
  write(frame: Rendered, frameNumber: number): Promise<void>;
  /** Rejects as soon as the sink breaks, even between writes. Never resolves. */
  readonly failure: Promise<never>;
  /** Moves the finished files into place, and returns their names. A held name gives way to another. */
  finish(): Promise<string[]>;
  /** Stops any child and removes unfinished files. Earlier files of those names stay. */
  abort(): Promise<void>;
}
