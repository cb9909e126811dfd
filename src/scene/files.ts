/** All that reading a scene needs from outside. node/disk.ts supplies it from the file system. */
import type { Color } from '../palette/palette.js';
import type { Sound } from '../sound/signals.js';
import { Mistake } from './messages/mistakes.js';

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
