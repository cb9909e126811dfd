/** The rendering functions, on threads that stay up from call to call. */
import { Memory } from '../engine/results.js';
import { UsageError } from '../messages/mistakes.js';
import { threadCount } from '../pipeline/open-runner.js';
import { SharedPool } from '../runners/shared-pool.js';
import type { Outcome } from '../runners/dispatcher.js';
import { checkOptions } from '../api/arguments.js';
import {
  frameOn,
  framesOn,
  type Frame,
  type FrameFormat,
  type FrameOptions,
  type FramesOptions,
} from './frames.js';
import { renderOn, type RenderOptions, type RenderSummary } from './render.js';
import type { Scene } from '../api/scene.js';
import type { Host, WorkOptions } from './work.js';

export interface RendererOptions {
  /** Default: `cpu`, since starting a GPU, which each call does for itself, takes longer than a small frame. */
  readonly backend?: WorkOptions['backend'];
  /** Default: one for each core. */
  readonly threads?: number;
}

/** The threads and the back end are the renderer's. */
type OfCall<Options> = Omit<Options, keyof RendererOptions>;

/** Its calls may overlap. While it is idle, it does not keep the process alive. */
export interface Renderer {
  readonly render: (scene: Scene, options?: OfCall<RenderOptions>) => Promise<RenderSummary>;
  readonly renderFrame: <Format extends FrameFormat = 'rgb8'>(
    scene: Scene,
    options?: OfCall<FrameOptions<Format>>,
  ) => Promise<Frame<Format>>;
  readonly renderFrames: <Format extends FrameFormat = 'rgb8'>(
    scene: Scene,
    options?: OfCall<FramesOptions<Format>>,
  ) => AsyncGenerator<Frame<Format>, void, undefined>;
  /** Ends the threads. Calls that are under way reject, and leave no unfinished file. */
  readonly close: () => Promise<void>;
}

export function createRenderer(options: RendererOptions = {}): Renderer {
  checkOptions('createRenderer', options);
  const { backend = 'cpu' } = options;
  const threads = threadCount(options);
  const pool = import('../pipeline/threads/pool.js').then(
    ({ Threads }) => new SharedPool<Outcome>(threads, () => new Threads(threads, backend)),
  );
  // The first call reports a failure to start.
  pool.catch(() => undefined);
  const closing = new AbortController();
  const endings = new Set<Promise<void>>();
  const host: Host = {
    options: { backend, threads, pool, memory: new Memory() },
    signal: closing.signal,
    endings,
  };
  return {
    render: (scene, options) => renderOn(host, scene, options),
    renderFrame: (scene, options) => frameOn(host, scene, options),
    renderFrames: (scene, options) => framesOn(host, scene, options),
    async close() {
      closing.abort(new UsageError('the renderer is closed. Make another with createRenderer().'));
      await Promise.all([...endings, pool.then((started) => started.close())]);
    },
  };
}
