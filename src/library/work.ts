/** What every render takes, whether it gives files or pixels. */
import { UsageError } from '../messages/mistakes.js';
import type { RenderOptions } from '../pipeline/render-scene.js';

export interface Progress {
  /** The frames that are done. A partly done frame counts as a fraction. */
  readonly done: number;
  readonly total: number;
}

/** Both ends are included, and the clip's first frame is 0. */
export interface FrameRange {
  readonly first: number;
  readonly last: number;
}

export interface WorkOptions {
  /** Small, quick and rough. */
  readonly draft?: boolean;
  /** Default: `auto`. */
  readonly backend?: 'auto' | 'gpu' | 'cpu' | 'native' | 'wasm';
  /** Default: one for each core. */
  readonly threads?: number;
  /** The URL of a Redis through which workers share the work. */
  readonly farm?: string;
  /** Stops the work at once. The call then rejects with the signal's reason. */
  readonly signal?: AbortSignal;
  readonly onProgress?: (progress: Progress) => void;
  /** Takes what the command would print after "note:". */
  readonly onNote?: (message: string) => void;
}

export function refuseBoth<Options>(options: Options, ...names: (keyof Options & string)[]): void {
  if (names.some((name) => options[name] === undefined)) return;
  throw new UsageError(`"${names.join('" and "')}" both choose the frames. Give one.`);
}

/** What a renderer gives each of its calls. */
export interface Host {
  readonly options: Pick<RenderOptions, 'backend' | 'threads' | 'pool' | 'memory'>;
  /** Aborts when the renderer closes. */
  readonly signal: AbortSignal;
  /** One promise for each call under way, which resolves when the call has cleaned up. */
  readonly endings: Set<Promise<void>>;
}

interface Work {
  readonly options: RenderOptions & { readonly signal: AbortSignal };
  /** To be called when nothing of the work is left. It stops all further calls of the caller's callbacks. */
  readonly end: () => void;
}

/**
 * Guards the caller's callbacks. They run inside the threads' event handlers, where an exception would end
 * the caller's process. Here an exception aborts the work instead, and becomes the reason for the abort.
 */
export function supervised(given: WorkOptions, host?: Host): Work {
  const { draft, backend, threads, farm, onProgress, onNote } = given;
  const fixed = (['backend', 'threads'] as const).find((name) => given[name] !== undefined);
  if (host && fixed)
    throw new UsageError(`a renderer's calls share its "${fixed}". Give that to createRenderer().`);
  const stop = new AbortController();
  // This adds no listener to the caller's signal, so Node does not warn when many renders share it.
  const signal = AbortSignal.any([stop, given, host].flatMap((source) => source?.signal ?? []));
  signal.throwIfAborted();
  let onEnd = (): void => undefined;
  const ending = new Promise<void>((resolve) => (onEnd = resolve));
  host?.endings.add(ending);
  let ended = false;
  function tell<News>(listener: ((news: News) => unknown) | undefined, news: News): void {
    if (ended || signal.aborted) return;
    const fail = (error: unknown): void => stop.abort(error);
    try {
      Promise.resolve(listener?.(news)).catch(fail);
    } catch (error) {
      fail(error);
    }
  }
  return {
    options: {
      draft,
      backend,
      threads,
      farm,
      ...host?.options,
      signal,
      onProgress: ({ done, total }) => tell(onProgress, { done, total }),
      onNote: (message) => tell(onNote, message),
    },
    end() {
      ended = true;
      host?.endings.delete(ending);
      onEnd();
    },
  };
}
