/**
 * A scene's frames on disk: a PNG for each time, frames.json, and the files of its recording. Approved albums are kept in
 * version control, so every later release must read this format. docs/review.md states it.
 */
import { existsSync } from 'node:fs';
import {
  cp,
  mkdir,
  mkdtemp,
  readdir,
  readFile,
  realpath,
  rename,
  rm,
  writeFile,
} from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';
import validators from '#album-validators';
import { UsageError } from '../messages/mistakes.js';
import { cannotWrite, causeOf } from '../node/file-fault.js';
import { makeFolder } from '../output/paths.js';
import { timeName } from './chosen-frames.js';
import type { Recorded, Recording, ValueTexts } from './recording.js';

const VERSION = 2;
const INDEX = 'frames.json';

interface Entry {
  readonly seconds: number;
  readonly size: string;
  readonly backend: string;
  /** A hash of the pixels, which format 1 lacks. */
  readonly pixels?: string;
  readonly values: ValueTexts;
}

/** A frame whose file is missing has no `png`. */
export type StoredFrame = Entry & { readonly png?: Buffer };

export interface Album {
  /** The scene's path from the working directory, with forward slashes. */
  readonly scene: string;
  readonly frames: readonly StoredFrame[];
  /** The scene's recording, which format 1 lacks. A file that is missing has no entry in `contents`. */
  readonly recorded?: Recorded;
}

const frameFile = ({ seconds }: { readonly seconds: number }): string => `${timeName(seconds)}.png`;

type Guard<T> = (data: unknown) => data is T;

const { hasVersion, hasScene, hasFrames, isEntry, isRecording } = validators as {
  hasVersion: Guard<{ version: number }>;
  hasScene: Guard<{ scene: string }>;
  hasFrames: Guard<{ frames: unknown[] }>;
  isEntry: Guard<Entry>;
  isRecording: Guard<Recording>;
};

async function readIfThere(path: string): Promise<Buffer | undefined> {
  try {
    return await readFile(path);
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'ENOENT') return undefined;
    throw new Error(`cannot read ${path}: ${causeOf(error)}.`, { cause: error });
  }
}

/** Undefined for a missing file, and null for one that is not JSON. */
export async function readJson(path: string): Promise<unknown> {
  const bytes = await readIfThere(path);
  try {
    return bytes && JSON.parse(new TextDecoder().decode(bytes));
  } catch {
    return null;
  }
}

/** An album waits under this prefix while it is being replaced. No album's own name starts with a dot. */
const ASIDE = '.replaced-';
const aside = (folder: string): string => join(dirname(folder), ASIDE + basename(folder));

/** The folder that holds the album: `folder`, or its set-aside copy if a replacement was interrupted. */
export const currentFolder = (folder: string): string =>
  existsSync(folder) ? folder : aside(folder);

/** The albums in a folder, each with the path of its scene, or null if it is too damaged to tell. */
export async function albumsIn(parent: string): Promise<Map<string, string | null>> {
  const albums = new Map<string, string | null>();
  for (const name of existsSync(parent) ? (await readdir(parent)).sort() : []) {
    const folder = join(parent, name.startsWith(ASIDE) ? name.slice(ASIDE.length) : name);
    const path = join(currentFolder(folder), INDEX);
    if (!existsSync(path)) continue;
    const index = await readJson(path);
    albums.set(folder, hasScene(index) ? index.scene : null);
  }
  return albums;
}

/** Refuses a later format, which must be neither judged nor overwritten. */
export async function readAlbum(place: string): Promise<Album | 'damaged' | undefined> {
  const folder = currentFolder(place);
  const path = join(folder, INDEX);
  const index = await readJson(path);
  if (index === undefined) return undefined;
  const version = hasVersion(index) ? index.version : 0;
  if (version > VERSION) {
    throw new UsageError(
      `${path} is in format ${version}, and the latest known is ${VERSION}. Upgrade orbitreel.`,
    );
  }
  if (!hasScene(index) || !hasFrames(index)) return 'damaged';
  const { scene, frames: entries } = index;
  if (!entries.every(isEntry)) return 'damaged';
  const frames = [];
  for (const entry of entries)
    frames.push({ ...entry, png: await readIfThere(join(folder, frameFile(entry))) });
  if (version === 1) return { scene, frames };
  if (version !== VERSION || !isRecording(index)) return 'damaged';

  const { source, settings, files } = index;
  const contents = new Map<string, Buffer>();
  for (const name of Object.values(files)) {
    const bytes = await readIfThere(join(folder, name));
    if (bytes) contents.set(name, bytes);
  }
  return { scene, frames, recorded: { recording: { source, settings, files }, contents } };
}

/** Each file of an album, by name. */
export function filesOf({
  scene,
  frames,
  recorded,
}: Album): Map<string, Buffer | string | undefined> {
  if (frames.length === 0) return new Map();
  const entries = frames.map(({ seconds, size, backend, pixels, values }) => ({
    seconds,
    size,
    backend,
    pixels,
    values,
  }));
  const index = { version: VERSION, scene, ...recorded?.recording, frames: entries };
  return new Map<string, Buffer | string | undefined>([
    [INDEX, `${JSON.stringify(index, null, 2)}\n`],
    ...frames.map((frame) => [frameFile(frame), frame.png] as const),
    ...[...(recorded?.contents ?? [])].sort(([a], [b]) => (a < b ? -1 : 1)),
  ]);
}

/** The files that writing an album would replace or remove. Only those that an album lists are ours. */
export async function albumFiles(
  folder: string,
  next: { readonly frames: readonly { readonly seconds: number }[]; readonly recorded?: Recorded },
): Promise<string[]> {
  const index = await readJson(join(currentFolder(folder), INDEX));
  const listed = hasFrames(index) ? index.frames.filter(isEntry) : [];
  const copies = [isRecording(index) ? index : undefined, next.recorded?.recording].flatMap(
    (recording) => Object.values(recording?.files ?? {}),
  );
  const names = [INDEX, ...[...listed, ...next.frames].map(frameFile), ...copies];
  return names.map((name) => join(folder, name));
}

/**
 * Replaces an album, or removes it if the new one has no frames. Even if this is interrupted, a reader finds
 * either the whole old album or the whole new one. Other files in the folder are kept.
 */
export async function writeAlbum(folder: string, album: Album): Promise<void> {
  try {
    await swapIn(folder, album);
  } catch (cause) {
    throw new Error(cannotWrite(folder, cause), { cause });
  }
}

async function swapIn(folder: string, album: Album): Promise<void> {
  const discard = (path: string): Promise<void> => rm(path, { recursive: true, force: true });
  makeFolder(dirname(folder));
  const staging = await mkdtemp(join(dirname(folder), '.writing-'));
  const draft = join(staging, 'album');
  try {
    await mkdir(draft);
    if (existsSync(currentFolder(folder))) {
      const earlier = await realpath(currentFolder(folder));
      const ours = new Set(
        (await albumFiles(folder, album)).map((path) => join(earlier, basename(path))),
      );
      const filter = (path: string): boolean => !ours.has(path);
      await cp(earlier, draft, {
        recursive: true,
        verbatimSymlinks: true,
        preserveTimestamps: true,
        filter,
      });
    }
    for (const [name, contents] of filesOf(album))
      await writeFile(join(draft, name), contents!, { flush: true });

    if (existsSync(folder)) {
      await discard(aside(folder));
      await rename(folder, aside(folder));
    }
    await rename(draft, folder);
    await discard(aside(folder));
    if ((await readdir(folder)).length === 0) await discard(folder);
  } finally {
    await discard(staging);
  }
}

/** Replaces a file in one step. */
export async function writeWhole(path: string, contents: string | Buffer): Promise<void> {
  const draft = `${path}.${crypto.randomUUID()}`;
  try {
    makeFolder(dirname(path));
    await writeFile(draft, contents);
    await rename(draft, path);
  } catch (cause) {
    await rm(draft, { force: true }).catch(() => undefined);
    throw new Error(cannotWrite(path, cause), { cause });
  }
}
