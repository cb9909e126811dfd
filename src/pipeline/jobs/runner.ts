import type { GpuError, NoGpu } from '../../kernel/backends/gpu/device.js';
import type { Heap } from '../../kernel/backends/heap.js';
import type { SampleRange } from '../../render/density/sampling-map.js';
import type { ReferenceRequest } from '../../render/deep/request.js';
import type { Tile } from '../../render/tile.js';
import type { Frame, Picture, Size } from '../../timeline/frame.js';
import { Evaluator } from '../graph/evaluator.js';
import type { Job, JobResult, Kind, PlotWork } from './job.js';
import type { OutputFormats, FrameBuffer } from './frame-buffer.js';
import type { Saver } from '../saved/saver.js';

/** A picture's hits, as color/density/film.ts lays them out. */
export interface Hits {
  readonly film: Float32Array;
  /** The density that one stands for, and the most that a sample's weighs. */
  readonly scale: number;
  readonly heaviest: number;
}

/** The frames that are to be rendered. */
export interface Workload {
  readonly count: number;
  frame(index: number): Frame;
}

/** The seconds that each took over the same jobs. */
export interface Timing {
  readonly cpu: number;
  readonly gpu: number;
}

/** Gives what it has kept for `keyParts`, or else calls `find`. */
export type Remember<T = Timing> = (
  keyParts: unknown,
  find: () => Promise<T | NoGpu>,
) => Promise<T | NoGpu>;

/** A `Remember` for any kind of value. */
export type Memory = <T extends object>(...asked: Parameters<Remember<T>>) => Promise<T | NoGpu>;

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
  /** Room there for those of the needed forms that are light. */
  rows(size: Size, needs: OutputFormats): FrameBuffer;
  histogram(work: PlotWork): DeviceHistogram;
}

/** Whatever runs jobs. */
export interface Runner {
  /** How many it runs at once. More wait their turn, in order. */
  readonly threads: number;
  /** Jobs should be this many times the usual size, where handing one over is costly. */
  readonly jobScale?: number;
  /** Whether other machines take some of its jobs. They have no share in this one's memory. */
  readonly remote?: boolean;
  /** Whether it gives orbits to a GPU. The first call decides, if need be by a trial on `work`. */
  usesGpu?(work?: Workload): Promise<boolean>;
  /** That GPU, if it is this process's own. */
  readonly device?: Device | undefined;
  /** Goes on with the CPU alone; or throws, if the user asked for a GPU or the arithmetic is held. */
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
  /** Into at least how many jobs to cut it, so that no thread is idle. */
  readonly pieces: number;
  /** Shares what frames are made from: references, surveys, bands and the like. */
  readonly evaluator: Evaluator<RenderContext>;
  /** Gives another reference to use, for a sketch that need not be exact. */
  readonly substitute?: (request: ReferenceRequest) => ReferenceRequest;
  /** Is shown each tile as it is done. Its pixels are the `part`th of `parts` in `rows`. */
  readonly onTile?: (tile: Tile, rows: FrameBuffer, part: number, parts: number) => void;
  /** Keeps its work for a later render, and has that of earlier ones. */
  readonly saver?: Saver;
  /** Told of each further share of the picture that is done. */
  advance(share: number, detail?: string): void;
  note(message: string): void;
}

const ignore = (): void => undefined;

/** For work beside a render, which is not saved and tells the user nothing. */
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
