import type { SampleRange } from '../../density/sampling/sampling-map.js';
import type { ReferenceRequest } from '../../escape/deep/request.js';
import type { Tile } from '../../image/tile.js';
import type { GpuError, NoGpu } from '../../kernel/backends/gpu/device.js';
import type { Heap } from '../../kernel/backends/heap.js';
import type { Size } from '../../numeric/size.js';
import type { Frame, Picture } from '../../timeline/frame.js';
import { Evaluator } from '../graph/evaluator.js';
import type { Saver } from '../saved/saver.js';
import type { FrameBuffer, OutputFormats } from './frame-buffer.js';
import type { Job, JobResult, Kind, PlotWork } from './job.js';

/** A picture's hits, as density/color/film.ts lays them out. */
export interface Hits {
  readonly film: Float32Array;
  /** `scale` is the density that one hit stands for. `heaviest` is the most that any hit counts for. */
  readonly scale: number;
  readonly heaviest: number;
}

/** The frames that are to be rendered. */
export interface Workload {
  readonly count: number;
  frame(index: number): Frame;
}

/** The seconds that the CPU and the GPU took for the same jobs. */
export interface Timing {
  readonly cpu: number;
  readonly gpu: number;
}

/** Returns the value cached under `keyParts`, or else calls `find`. */
export type Remember<T = Timing> = (
  keyParts: unknown,
  find: () => Promise<T | NoGpu>,
) => Promise<T | NoGpu>;

/** A `Remember` for any kind of value. */
export type TrialRecord = <T extends object>(
  ...asked: Parameters<Remember<T>>
) => Promise<T | NoGpu>;

export interface DeviceHistogram {
  plot(range: SampleRange): Promise<void>;
  /** Gives the hits so far, and starts again from none. */
  drain(): Promise<Float64Array>;
  /** The hits so far as a film, which stays on the device too. */
  unfold(): Promise<Float32Array>;
  free(): void;
}

/** A GPU on which work can stay from job to job. If it throws a `GpuError`, that work is lost. */
export interface Device {
  readonly heap: Heap;
  /** Its jobs should be this many times the usual size. */
  readonly jobScale: number;
  takes(picture: Picture, size: Size): boolean;
  /** Allocates GPU memory for the needed formats that hold linear light. */
  rows(size: Size, needs: OutputFormats): FrameBuffer;
  histogram(work: PlotWork): DeviceHistogram;
}

/** Whatever runs jobs. */
export interface Runner {
  /** How many jobs run at once. Further jobs are queued in order. */
  readonly threads: number;
  /** Jobs should be this many times the usual size, where handing one over is costly. */
  readonly jobScale?: number;
  /** Whether other machines run some of the jobs. Those machines cannot use this one's shared memory. */
  readonly remote?: boolean;
  /** Whether orbits are iterated on a GPU. The first call decides, if necessary by a trial on `work`. */
  usesGpu?(work?: Workload): Promise<boolean>;
  /** The GPU in use, if it belongs to this process. */
  readonly device?: Device | undefined;
  /**
   * Continues on the CPU alone. Throws if the user asked for a GPU, or if the render must not switch
   * arithmetic.
   */
  abandonDevice?(error: GpuError): void;
  run<K extends Kind>(job: Job<K>, onSteps?: (steps: number) => void): Promise<JobResult<K>>;
}

/** The runner's device, if it takes the picture. */
export const deviceFor = ({ device }: Runner, picture: Picture, size: Size): Device | undefined =>
  device?.takes(picture, size) ? device : undefined;

/** Where a picture is rendered, in which formats, and who is told of its progress. */
export interface RenderContext {
  readonly runner: Runner;
  readonly needs: OutputFormats;
  /** The least number of jobs to cut a picture into, so that no thread is idle. */
  readonly pieces: number;
  /** Shares what frames are made from: references, surveys, bands and the like. */
  readonly evaluator: Evaluator<RenderContext>;
  /** Substitutes another reference orbit, for a preview that need not be exact. */
  readonly substitute?: (request: ReferenceRequest) => ReferenceRequest;
  /** Called with each finished tile. `rows` holds `parts` equal parts, and the tile is at index `part`. */
  readonly onTile?: (tile: Tile, rows: FrameBuffer, part: number, parts: number) => void;
  /** Saves work for later renders, and finds the work of earlier ones. */
  readonly saver?: Saver;
  /** Reports that a further `share` of the picture is done. */
  advance(share: number, detail?: string): void;
  note(message: string): void;
}

const ignore = (): void => undefined;

/** A context for auxiliary work, which is not saved and reports nothing to the user. */
export const quietContext = (runner: Runner, needs: OutputFormats = []): RenderContext => ({
  runner,
  needs,
  pieces: 1,
  evaluator: new Evaluator(),
  advance: ignore,
  note: ignore,
});

/** The back ends that did some work, as summaries and approved frames name them: `gpu+native`. */
export const backendLabel = (names: Iterable<string>): string =>
  [...new Set(names)].sort().join('+');
