/** The files that a scene reads. Each is read through `readOnce`, which lists it in `Scene.inputs`. */
import { realpathSync } from 'node:fs';
import { isAbsolute, resolve } from 'node:path';

export interface Input {
  /** What it is read as, in a word for messages: `scene`, `sound`, `palette` or `location`. */
  readonly kind: string;
  /** Absolute, with every link followed. */
  readonly path: string;
}

export interface FileContext {
  /** The folder that a path is relative to. */
  readonly folder: string;
  /** What each file gave, or its mistake, since many keyframes may name one. */
  readonly files: Map<string, { readonly input: Input; readonly result: unknown }>;
}

export function inputAt(kind: string, path: string): Input {
  try {
    return { kind, path: realpathSync.native(path) };
  } catch {
    // A scene may come from a pipe, or from a program that only names it.
    return { kind, path: resolve(path) };
  }
}

/** `read`'s result for a file. `part` tells apart several values in one file. */
export function readOnce<T>(
  { files, folder }: FileContext,
  kind: string,
  path: string,
  read: () => T,
  part = '',
): T {
  const key = JSON.stringify([kind, folder, path, part]);
  if (!files.has(key)) {
    const input = inputAt(kind, isAbsolute(path) ? path : resolve(folder, path));
    try {
      files.set(key, { input, result: read() });
    } catch (error) {
      files.set(key, { input, result: error });
    }
  }
  const { result } = files.get(key)!;
  if (result instanceof Error) throw result;
  return result as T;
}

/** Each file once, in the order of reading, after the scene's own if it has one. */
export function inputsOf(scenePath: string | undefined, { files }: FileContext): Input[] {
  const own = scenePath === undefined ? [] : [inputAt('scene', scenePath)];
  const all = [...own, ...[...files.values()].map(({ input }) => input)];
  return [...new Map(all.map((input) => [input.path, input])).values()];
}
