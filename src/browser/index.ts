/** `orbitreel/browser`: the library's functions that need nothing from Node. */
import { checkOptions } from '../api/arguments.js';
import type { FrameOf, PixelArrays } from '../api/frame.js';
import { locateWith, type LocateOptions, type Miniature, type Point } from '../api/points.js';
import type { SceneData } from '../api/scene-data.js';
import {
  sceneFrom,
  secondsAt,
  unsealed,
  type ParseOptions,
  type Scene,
  type Time,
} from '../api/scene.js';
import { bigIntMachine } from '../kernel/big/machine.js';
import { UsageError } from '../messages/mistakes.js';
import * as load from '../timeline/load.js';
import { ask, ownCoordinator } from './channel.js';
import type { FrameRequest } from './worker.js';

export { orbit, type LocateOptions, type Miniature, type OrbitOptions } from '../api/points.js';
export type { SceneData } from '../api/scene-data.js';
export { valuesAt, type ParseOptions, type Scene, type Time, type Values } from '../api/scene.js';
export { UsageError } from '../messages/mistakes.js';

/** Reads a scene from YAML, or from an object. It can name no files. Throws a `UsageError` that reports every mistake. */
export const parseScene = (source: string | SceneData, options: ParseOptions = {}): Scene =>
  sceneFrom(source, options, load.parseScene);

/** The miniature set in the view around `point`, if there is one. */
export const locate = (point: Point, options: LocateOptions): Miniature | undefined =>
  locateWith(point, options, () => bigIntMachine);

export type FrameFormat = keyof PixelArrays;

export type Frame<Format extends FrameFormat = 'rgb8'> = FrameOf<PixelArrays[Format]>;

export interface FrameOptions<Format extends FrameFormat = 'rgb8'> {
  /** Default: 0. */
  readonly at?: Time;
  /** Default: `rgb8`. A canvas takes `rgba8`. */
  readonly format?: Format;
  readonly draft?: boolean;
  /** Default: `auto`. `cpu` is `wasm` here. */
  readonly backend?: 'auto' | 'gpu' | 'cpu' | 'wasm';
  readonly signal?: AbortSignal;
  readonly onProgress?: (progress: { readonly done: number; readonly total: number }) => void;
}

/** One frame. The work is done in workers, which stay for the next call. */
export async function renderFrame<Format extends FrameFormat = 'rgb8'>(
  scene: Scene,
  options: FrameOptions<Format> = {},
): Promise<Frame<Format>> {
  const { scene: inside, overrides } = unsealed(scene);
  checkOptions('renderFrameInBrowser', options);
  const { at = 0, format = 'rgb8', draft, backend = 'auto', signal, onProgress } = options;
  const time = secondsAt(at, inside);
  const request: FrameRequest = {
    text: inside.source,
    overrides,
    seconds: time,
    format,
    draft,
    backend: backend === 'cpu' ? 'wasm' : backend,
  };
  const onItem = (done: number): void => onProgress?.({ done, total: 1 });
  const frame = await ask<Omit<Frame<Format>, 'time' | 'channels'>>(
    ownCoordinator(),
    'frame',
    request,
    { signal, onItem },
  ).catch((error: unknown) => {
    const { message, cause } = error as Error & { cause?: { isUsage?: boolean } };
    throw cause?.isUsage ? new UsageError(message) : error;
  });
  return { time, ...frame, channels: frame.data.length / (frame.width * frame.height) };
}
