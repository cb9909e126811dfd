/** The files that a scene reads. Each is read through `readOnce`, which lists it in `Scene.inputs`. */
import type { Files } from './files.js';

export interface Input {
  /** The file's role, as messages name it: `scene`, `sound`, `palette` or `location`. */
  readonly kind: string;
  /** Absolute, with every link followed. */
  readonly path: string;
  /** Each way in which the scene writes that path. */
  readonly written?: readonly string[];
}

export interface FileContext {
  readonly files: Files;
  /** The scene file that paths are relative to. A path on the command line has none. */
  readonly origin?: string;
  /** Each file's result or error, cached since many keyframes may name the same file. */
  readonly results: Map<string, { readonly input: Input; readonly result: unknown }>;
}

/** `read`'s result for a file that the scene names. `part` tells apart several values in one file. */
export function readOnce<T>(
  { files, origin, results }: FileContext,
  kind: string,
  written: string,
  read: (path: string) => T,
  part = '',
): T {
  const path = files.pathOf(written, origin);
  const key = JSON.stringify([kind, path, written, part]);
  if (!results.has(key)) {
    const input = { kind, path: files.realPath(path), written: [written] };
    try {
      results.set(key, { input, result: read(path) });
    } catch (error) {
      results.set(key, { input, result: error });
    }
  }
  const { result } = results.get(key)!;
  if (result instanceof Error) throw result;
  return result as T;
}

/** The scene file, if there is one, and then each file that it names, once and in the order of reading. */
export function inputsOf(scenePath: string | undefined, { files, results }: FileContext): Input[] {
  const own: Input[] =
    scenePath === undefined ? [] : [{ kind: 'scene', path: files.realPath(scenePath) }];
  const byPath = new Map(own.map((input) => [input.path, input]));
  for (const { input } of results.values()) {
    const written = new Set([...(byPath.get(input.path)?.written ?? []), ...input.written!]);
    byPath.set(input.path, { ...input, written: [...written] });
  }
  return [...byPath.values()];
}
