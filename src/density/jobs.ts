/** The jobs of density pictures, and what each takes and gives. work.ts and gpu.ts do them. */
import type { FrameBuffer, WholeFrame } from '../image/frame-buffer.js';
import type { Size } from '../numeric/size.js';
import type { Negative } from './color/develop.js';
import type { Metering } from './color/meter.js';
import type { DensityPicture } from './picture.js';
import type { Plotted } from './plot/histogram.js';
import type { SampleRange, SamplingMap } from './sampling/sampling-map.js';

export interface DensityWork {
  readonly picture: DensityPicture;
  readonly size: Size;
}

type PlotWork = DensityWork & { readonly map: SamplingMap; readonly range: SampleRange };

export interface DensityJobs {
  /** Where a picture should draw its samples. */
  survey: [DensityWork, SamplingMap];
  /** The hits of a range of those samples. */
  plot: [PlotWork, Plotted];
  /** Consumes a whole histogram, and turns it into a `film` in shared memory and into densities at `scale`. */
  unfold: [
    DensityWork & { histogram: Float64Array; film: Float32Array; scale?: number },
    FrameBuffer,
  ];
  /** Fills `film` with the sum of two independent films, less their specks. The second counts `gain` times. */
  despeckle: [
    DensityWork & { halves: [Float32Array, Float32Array]; gain: number; film: Float32Array },
    object,
  ];
  /** Each channel's metering of a film, with its hits at `scale`. */
  meter: [DensityWork & { hits: Float32Array; scale: number }, { channels: Metering[] }];
  /** A whole frame's hits, as colors. */
  develop: [Negative & WholeFrame, FrameBuffer];
}

/** The jobs of a histogram whose `sums` stay on a GPU. */
export interface DeviceHistogramJobs {
  accumulate: [PlotWork & { sums: Float32Array }, object];
  /** Gives the hits so far, and starts again from none, unless it `keeps` them. */
  drain: [{ sums: Float32Array; keeps?: boolean }, { histogram: Float64Array }];
  /** Turns the hits so far into a `film`, which stays on the GPU too. */
  unfoldSums: [DensityWork & { sums: Float32Array; film: Float32Array }, object];
}

declare module '../engine/job.js' {
  interface Jobs extends DensityJobs, DeviceHistogramJobs {}
}

/** The jobs that iterate a picture's orbits. They can run on a GPU. */
export const DENSITY_ORBIT_JOBS = ['plot', 'accumulate'] as const;

/** The work in one job, in the steps of `SamplingMap.cost`: a second or so. */
export const JOB_STEPS = 2e9;
