/** The kinds of job, and what each takes and gives. engine.ts runs them. */
import type { Reference } from '../render/deep/reference.js';
import type { ReferenceRequest, Walk } from '../render/deep/walk.js';
import type { SampleRange, SamplingMap } from '../render/density/sampling-map.js';
import type { Flow } from '../render/motion-blur.js';
import type { Band } from '../render/strip/band.js';
import type { Footprint } from '../render/strip/geometry.js';
import type { Tile } from '../render/tile.js';
import type { DensityPicture, EscapePicture, Size } from '../timeline/frame.js';
import type { Needs, Rows } from './rows.js';

export interface Escape {
  readonly picture: EscapePicture;
  readonly size: Size;
  /** For a picture too deep for doubles, or for the floats of a GPU that will take it. */
  readonly reference?: Reference;
}

interface Density {
  readonly picture: DensityPicture;
  readonly size: Size;
}

/** The kinds of work, each with what it takes and gives. */
interface Work {
  /** Some rows of an escape picture. */
  tile: [Escape & { antialias: number | 'auto'; tile: Tile; needs: Needs }, Rows];
  /**
   * A leg of a long reference orbit, so that it can be saved. How far a leg gets depends on the
   * clock, but the finished orbit does not.
   */
  walk: [ReferenceRequest & { from: Walk | undefined; seconds: number }, Walk];
  /** A reference orbit, or the rest of one, and its table of skips. */
  reference: [ReferenceRequest & { from?: Walk }, Reference];
  /** Some rows of one band of a zoom's strip. */
  band: [Escape & { rows: number; tile: Tile }, Pick<Band, 'cells'>];
  /** A whole frame, from the bands that it sees. */
  resample: [Escape & { footprint: Footprint; strip: readonly Band[]; needs: Needs }, Rows];
  /** A finished frame, smeared along the camera's motion. */
  blur: [{ size: Size; image: Uint16Array; flow: Flow; needs: Needs }, Rows];
  /** Where a density picture should draw its samples. */
  survey: [Density, SamplingMap];
  /** The hits of a range of those samples. */
  plot: [Density & { map: SamplingMap; range: SampleRange }, { histogram: Float64Array }];
  /** A whole frame's density, as colors. */
  develop: [Density & { density: Float64Array; needs: Needs }, Rows];
}

export type Kind = keyof Work;
/** A unit of work: plain data that alone determines the bytes of its result. */
export type Job<K extends Kind = Kind> = { [P in K]: { readonly kind: P } & Work[P][0] }[K];
export type JobResult<K extends Kind = Kind> = Work[K][1];
