/** The files that a scene reads. Each is read through `readOnce`, which lists it in `Scene.inputs`. */
import { realpathSync } from 'node:fs';
import { isAbsolute, join, resolve } from 'node:path';

export interface Input {
  /** What it is read as, in a word for messages: `scene`, `sound`, `palette` or `location`. */
  readonly kind: string;
  /** Absolute, with every link followed. */
  readonly path: string;
  /** Each way in which the scene writes that path. */
  readonly written?: readonly string[];
}

export interface FileContext {
  /** The folder that a path is relative to. */
  readonly folder: string;
  /** Files to read in place of those that the scene names, by the path as it is written. */
  readonly copies?: ReadonlyMap<string, string>;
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

/** `read`'s result for a file that the scene names. `part` tells apart several values in one file. */
export function readOnce<T>(
  { files, folder, copies }: FileContext,
  kind: string,
  written: string,
  read: (path: string) => T,
  part = '',
): T {
  const path = copies?.get(written) ?? (isAbsolute(written) ? written : join(folder, written));
  const key = JSON.stringify([kind, folder, written, part]);
  if (!files.has(key)) {
    const input = { ...inputAt(kind, path), written: [written] };
    try {
      files.set(key, { input, result: read(path) });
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
  const byPath = new Map(own.map((input) => [input.path, input]));
  for (const { input } of files.values()) {
    const written = new Set([...(byPath.get(input.path)?.written ?? []), ...input.written!]);
    byPath.set(input.path, { ...input, written: [...written] });
  }
  return [...byPath.values()];
}
