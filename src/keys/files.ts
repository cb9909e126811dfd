/**
 * The files that a scene reads. node/disk.ts supplies them from the file system. Each is read through
 * `readOnce`, which lists it in `Scene.inputs`.
 */
import { Mistake } from '../messages/mistakes.js';
import type { Color } from '../palette/palette.js';
import type { Sound } from '../sound/signals.js';

/** A location file's text, and the extension that names its format. */
export interface LocationText {
  readonly extension: string;
  readonly text: string;
}

/** A result with both a sound and a complaint means that the file could be read only in part. */
export interface SoundAnalysis {
  readonly sound?: Sound;
  readonly complaint?: string;
}

/** The methods that read a file throw a `Mistake` that names the file, the cause and the cure. */
export interface Files {
  /** Resolves `written` relative to the scene file `origin`. A path on the command line has no origin. */
  pathOf(written: string, origin: string | undefined): string;
  /** The absolute path, with every link followed. The file need not exist. */
  realPath(path: string): string;
  bytes(path: string, maxBytes: number): Uint8Array;
  /** The colors along the middle of a PNG's longer side. A bad picture throws a `PaletteError`. */
  pngStrip(path: string): Color[];
  /** The location that another program saved inside a picture, if there is one. */
  embeddedLocation(path: string): LocationText | undefined;
  /** The absolute path of a sound file that can be read. */
  findSound(path: string): string;
  analyzeSound(path: string, ffmpeg?: string): SoundAnalysis;
}

function refuse(path: string): never {
  throw new Mistake(`cannot read ${path}: there are no files here. Write its values in the scene.`);
}

/** For a scene that must stand alone, as in a browser. */
export const NO_FILES: Files = {
  pathOf: (written) => written,
  realPath: (path) => path,
  bytes: refuse,
  pngStrip: refuse,
  embeddedLocation: refuse,
  findSound: refuse,
  analyzeSound: refuse,
};

/** The last part of a path, with either kind of slash. */
export const fileName = (path: string): string => path.split(/[/\\]/).findLast(Boolean) ?? '';

/** A path's extension, in lower case and with its dot. A name such as `.hidden` has none. */
export const extensionOf = (path: string): string =>
  /(?<=.)\.[^.]*$/.exec(fileName(path))?.[0].toLowerCase() ?? '';

export interface Input {
  /** The file's role, as messages name it: `scene`, `sound`, `palette`, `location` or `font`. */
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
