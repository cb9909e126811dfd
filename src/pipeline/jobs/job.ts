/** The kinds of job, and what each takes and gives. engine.ts runs them. */
import type { Negative } from '../../density/color/develop.js';
import type { DensityPicture } from '../../density/picture.js';
import type { SampleRange, SamplingMap } from '../../density/sampling/sampling-map.js';
import type { ExactOrbit } from '../../escape/deep/exact-orbit.js';
import type { Reference } from '../../escape/deep/reference.js';
import type { ReferenceRequest } from '../../escape/deep/request.js';
import type { Method } from '../../escape/method.js';
import type { EscapePicture } from '../../escape/picture.js';
import type { IterationProbe } from '../../escape/sampling/sample-points.js';
import type { Shift } from '../../escape/sampling/sampler.js';
import type { Arc } from '../../escape/zoom/strip/band.js';
import type { BandShape } from '../../escape/zoom/strip/geometry.js';
import type { Sight } from '../../escape/zoom/strip/resample.js';
import type { Painting } from '../../escape/zoom/strip/texture.js';
import type { Flow } from '../../image/motion-blur.js';
import type { Tile } from '../../image/tile.js';
import { isRemote } from '../../kernel/backends/arena.js';
import type { HeapAccess } from '../../kernel/backends/heap.js';
import type { Caption } from '../../lettering/typesetting.js';
import type { Size } from '../../numeric/size.js';
import type { Weighted } from '../../numeric/weighted.js';
import { liesOnDevice, type FrameBuffer, type OutputFormats } from './frame-buffer.js';

export interface EscapeWork {
  readonly picture: EscapePicture;
  readonly size: Size;
  /** The CPU's precision method, which is chosen once for all the jobs of a picture. */
  readonly method: Method;
  /**
   * The reference orbit, if the picture is too deep for doubles, or for the floats of the GPU that renders
   * it.
   */
  readonly reference?: Reference;
}

interface DensityWork {
  readonly picture: DensityPicture;
  readonly size: Size;
}

export interface PlotWork extends DensityWork {
  readonly map: SamplingMap;
}

/** A job that produces a whole frame. Formats that have an array in `into` are written to that array. */
export interface WholeFrame {
  readonly into?: FrameBuffer;
  readonly size: Size;
  readonly needs: OutputFormats;
}

/** The effects that need a whole frame at once: motion blur, glow and captions. */
export interface Effects {
  readonly flow?: Flow | undefined;
  readonly glow?: number | undefined;
  readonly captions?: readonly Caption[] | undefined;
}

export const hasEffects = ({ flow, glow, captions }: Effects): boolean =>
  Boolean(flow ?? captions ?? glow);

export type FinishedFrame = WholeFrame & Effects;

/** The kinds of work, each with what it takes and gives. */
interface Work {
  /** Some rows of an escape picture, followed by their reflection if it has one. */
  tile: [
    EscapeWork & {
      antialias: number | 'auto';
      tile: Tile;
      needs: OutputFormats;
      into?: FrameBuffer;
    },
    FrameBuffer,
  ];
  /** The counts of some points that are spread over an escape picture. */
  iterationProbe: [EscapeWork & { points: Int32Array; shift?: Shift }, IterationProbe];
  /**
   * A leg of a long reference orbit, so that it can be saved. How far a leg gets depends on the
   * clock, but the finished orbit does not.
   */
  exactOrbit: [ReferenceRequest & { from: ExactOrbit | undefined; seconds: number }, ExactOrbit];
  /** A reference orbit, or the rest of one, and its table of skips. */
  reference: [ReferenceRequest & { from?: ExactOrbit }, Reference];
  /** The cells in an arc of one band of a zoom's strip. On this machine, they go `into` shared memory. */
  band: [EscapeWork & { shape: BandShape; arc: Arc; into?: Float32Array }, { cells: Float32Array }];
  /** Levels of the strip's mipmap, from cells. Both lie in the heap. */
  paint: [{ bands: readonly (Painting & { cells: number })[]; heap: HeapAccess }, object];
  /**
   * `band` and `paint` in one job, for a whole band whose cells are not kept and so stay in the CPU's
   * cache.
   */
  texture: [EscapeWork & { painting: Painting; heap: HeapAccess }, object];
  /** Some whole frames of one size, from the mipmap. */
  resample: [
    { frames: readonly (FinishedFrame & { sight: Sight })[]; heap: HeapAccess },
    FrameBuffer[],
  ];
  /** A whole frame from the light of its pictures: their cross-fade, with its effects. */
  finish: [FinishedFrame & { pictures: readonly Weighted<Float32Array>[] }, FrameBuffer];
  /** Where a density picture should draw its samples. */
  survey: [DensityWork, SamplingMap];
  /** The hits of a range of those samples. */
  plot: [PlotWork & { range: SampleRange }, { histogram: Float64Array }];
  /** Consumes a whole histogram, and turns it into a `film` in shared memory and into densities at `scale`. */
  unfold: [
    DensityWork & { histogram: Float64Array; film?: Float32Array; scale?: number },
    FrameBuffer,
  ];
  /** A whole frame's hits, as colors. */
  develop: [Negative & WholeFrame, FrameBuffer];
}

export type Kind = keyof Work;
/** A unit of work: plain data that alone determines the bytes of its result. */
export type Job<K extends Kind = Kind> = { [P in K]: { readonly kind: P } & Work[P][0] }[K];
export type JobResult<K extends Kind = Kind> = Work[K][1];

export type OrbitJob = Job<'tile' | 'band' | 'texture' | 'plot'>;

/** Jobs that iterate orbits. They can run on the GPU. */
export const followsOrbits = (job: Job): job is OrbitJob =>
  ['tile', 'band', 'texture', 'plot'].includes(job.kind);

/** Whether some of a job's input or output is in GPU memory, so that only that GPU can run the job. */
export function isOnDevice(job: Job): boolean {
  if ('heap' in job) return job.heap === 'device';
  if (job.kind === 'finish') return job.pictures.some(({ value }) => isRemote(value));
  if (job.kind === 'develop')
    return [job, ...(job.neighbors ?? []).flat()].some(({ hits }) => isRemote(hits));
  if (job.kind === 'band') return job.into !== undefined && isRemote(job.into);
  return job.kind === 'tile' && job.into !== undefined && liesOnDevice(job.into);
}
