/** The jobs of escape-time pictures, and what each takes and gives. work.ts does them. */
import type { Effects, FrameBuffer, WholeFrame } from '../image/frame-buffer.js';
import type { Tile } from '../image/tile.js';
import type { HeapAccess } from '../kernel/backends/heap.js';
import type { Size } from '../numeric/size.js';
import type { ExactOrbit } from './deep/exact-orbit.js';
import type { Reference } from './deep/reference.js';
import type { ReferenceRequest } from './deep/request.js';
import type { Method } from './method.js';
import type { EscapePicture } from './picture.js';
import type { SampleKeeping, SampleSet } from './sampling/kept-samples.js';
import type { IterationProbe } from './sampling/sample-points.js';
import type { Arc } from './zoom/strip/band.js';
import type { BandShape } from './zoom/strip/geometry.js';
import type { Sight } from './zoom/strip/resample.js';
import type { Painting } from './zoom/strip/texture.js';

export interface EscapeWork {
  readonly picture: EscapePicture;
  readonly size: Size;
  /** The CPU's precision method, which is chosen once for all the jobs of a picture. */
  readonly method: Method;
  /** The reference orbit, if the picture is too deep for doubles, or for the floats of its GPU. */
  readonly reference?: Reference;
}

/** How long some samples took, which decides whether they are kept when room is short. */
interface Timed {
  readonly seconds: number;
}

export interface EscapeJobs {
  /** Some rows of a picture, followed by their reflection if it has one. With `keeping`, also its new samples. */
  tile: [
    EscapeWork & WholeFrame & { antialias: number | 'auto'; tile: Tile; keeping?: SampleKeeping },
    FrameBuffer & { kept?: Timed & { sets: SampleSet[] } },
  ];
  /** The counts of some points that are spread over a picture. */
  iterationProbe: [EscapeWork & { points: Int32Array }, IterationProbe];
  /** The same for several small pictures, in doubles unless they have a reference. */
  fitProbe: [
    Pick<EscapeWork, 'size' | 'reference'> & {
      pictures: readonly EscapePicture[];
      points: Int32Array;
    },
    IterationProbe[],
  ];
  /**
   * A leg of a long reference orbit, so that it can be saved. How far a leg gets depends on the clock, but the
   * finished orbit does not.
   */
  exactOrbit: [ReferenceRequest & { from: ExactOrbit | undefined; seconds: number }, ExactOrbit];
  /** A reference orbit, or the rest of one, and its table of skips. */
  reference: [ReferenceRequest & { from?: ExactOrbit }, Reference];
  /** The cells in an arc of one band of a zoom's strip. On this machine, they go `into` the heap. */
  band: [
    EscapeWork & { shape: BandShape; arc: Arc; into?: Float32Array; isTimed?: true },
    { cells: Float32Array } & Partial<Timed>,
  ];
  /** Levels of the strip's mipmap, from cells. Both lie in the heap. */
  paint: [{ bands: readonly (Painting & { cells: number })[]; heap: HeapAccess }, object];
  /** `band` and `paint` in one job, for a whole band whose cells are not kept and so stay in the CPU's cache. */
  texture: [EscapeWork & { painting: Painting; heap: HeapAccess }, object];
  /** Some whole frames of one size, from the mipmap. */
  resample: [
    { frames: readonly (WholeFrame & Effects & { sight: Sight })[]; heap: HeapAccess },
    FrameBuffer[],
  ];
}

declare module '../engine/job.js' {
  // eslint-disable-next-line @typescript-eslint/no-empty-object-type -- It adds to the engine's list.
  interface Jobs extends EscapeJobs {}
}

/** The jobs that iterate a picture's orbits. They can run on a GPU. */
export const ESCAPE_ORBIT_JOBS = ['tile', 'band', 'texture'] as const;
