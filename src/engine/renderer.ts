/** What the engine needs from a kind of picture. It knows nothing else of one. */
import type { Adapter } from '../kernel/backends/gpu/device.js';
import type { Size } from '../numeric/size.js';
import type { Weighted } from '../numeric/weighted.js';
import type { KeyedClip, Moment } from '../picture/moment.js';
import type { Frame, Picture } from '../picture/picture.js';
import type { Source } from './compositor.js';
import type { Job } from './job.js';
import type { RenderContext } from './node.js';
import type { Memory } from './results.js';
import type { Runner } from './runner.js';
import type { SampleStore } from './samples.js';

/** A picture, with its weight in a frame, and the moment of the scene that gives it. */
export interface Appearance<P extends Picture = Picture> extends Weighted<P> {
  readonly moment: Moment;
}

/** A scene's pictures at any time. There is one such object for each scene. */
export interface Timeline {
  readonly clip: KeyedClip;
  picturesAt(seconds: number): readonly Appearance[];
}

/** How a render differs from the one that its scene describes. A frame at any such quality stands alone. */
export interface Quality {
  readonly size?: Size;
  /** Quick and rough: no antialiasing or motion blur, and little work. */
  readonly isDraft?: boolean;
  /** Replaces the number of samples, for a picture that has one. */
  readonly samples?: (stated: number) => number;
  /** Asks for the plainest numbers that the picture has, whatever its colors use. */
  readonly isPlain?: boolean;
}

/** Whether a picture is its frame's only one, and its `Quality`, if that is not the scene's own. */
export interface Role {
  readonly isAlone: boolean;
  readonly quality: Quality | undefined;
}

/** A picture of a frame, with what it draws on from other times of its clip. Both are plain data. */
export interface Subject<P extends Picture = Picture, S = unknown> extends Weighted<P> {
  readonly surroundings: S;
}

/** One kind's pictures in some consecutive frames, and how they are to be rendered. */
export interface Span<P extends Picture, S> extends Pick<Frame, 'size' | 'antialias'> {
  /** `isAlone` is true of a frame's only picture. */
  readonly subjects: readonly (Subject<P, S> & { frame: number; isAlone: boolean })[];
  /** The number of frames, which count from 0. */
  readonly frames: number;
  /** Whether a picture may be built from samples that it shares with others. */
  readonly mayReuse: boolean;
  /** The same object for spans that follow each other in a film, which can therefore use the same memory. */
  readonly lane: object;
  /** The share of a GPU's memory that it may take. Shots and panels that show together divide it by their pixels. */
  readonly share: number;
  /** False for a frame that saved work holds. It is known only once the pictures are planned. */
  needsWork(frame: number): boolean;
}

export interface Settled<P extends Picture> {
  /** Each subject's picture, with all that depends on its orbits filled in. */
  readonly pictures: readonly P[];
  /** Each subject's nodes, for the machines that the render has now. */
  plan(): Source[];
  /** Tells the user if the frames that need work will take longer than the scene suggests. */
  forecast?(context: RenderContext): Promise<void>;
}

/** The cause and the cure, for a picture that is too deep. */
export type Excess = readonly [cause: string, cure: string];

/** The part of a kind that only a render on a GPU loads. Reasons are worded as the end of "frames that …". */
export interface GpuRenderer<P extends Picture> {
  /** Why a GPU cannot take a picture. Without an `adapter`, only the limits of all GPUs count. */
  beyond(picture: P, size: Size, adapter?: Adapter): string | undefined;
  /** Why a GPU cannot take one of the jobs of a picture that it takes. */
  refusal?(job: Job): string | undefined;
  /** What the speed of a picture depends on, besides its map, size and iterations. */
  speedClass?(picture: P, size: Size): unknown;
  /** Prepares a trial. The function gives a job for each thread, each a `share` of the usual size. */
  trial(picture: P, frame: Frame, runner: Runner): Promise<(share: number) => Job[]>;
}

export interface Renderer<P extends Picture, S> {
  /** True if the work saved for a still can be recolored, so that its pixels need not be saved. */
  readonly savesStills: boolean;
  reduced(picture: P, quality: Quality): P;
  surroundings(appearance: Appearance<P>, timeline: Timeline, role: Role): S;
  settle(span: Span<P, S>, context: RenderContext): Settled<P> | Promise<Settled<P>>;
  /** Whether enough of a picture is kept to show it at once. */
  isBegun?(
    subject: Subject<P, S>,
    size: Size,
    kept: { memory: Memory; samples: SampleStore },
  ): boolean;
  /** For a kind whose pictures cannot be cut into bands: the least memory that one needs, in bytes. */
  wholeBytes?(picture: P, size: Size): number;
  /** An upper bound on the multiplications needed to render the picture, or Infinity if there is none. */
  mostWork(picture: P, frame: Frame): number;
  /** Why the picture is too deep, if it is. A thorough test may take an orbit in big numbers. */
  excess(picture: P, size: Size, isThorough: boolean): Excess | undefined;
  /** How deep the picture's map can zoom, in words, if that is worth saying in advance. */
  depthLimit?(picture: P, size: Size): string | undefined;
  /** Why a picture is all one color, from its plainest numbers. `isColored` is false if it has no colors. */
  whyFlat(picture: P, numbers: Float64Array, isColored: boolean): string;
}
