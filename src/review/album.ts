/**
 * A scene's frames on disk: a PNG for each time, and frames.json. Approved albums are kept in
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
import { makeFolder } from '../output/paths.js';
import { cannotWrite, causeOf } from '../scene/messages/file-fault.js';
import { UsageError } from '../scene/messages/usage-error.js';
import { timeName } from './plan.js';
import type { Values } from './values.js';

const VERSION = 1;
const INDEX = 'frames.json';

interface Entry {
  readonly seconds: number;
  readonly size: string;
  readonly backend: string;
  /** Of the renderer that drew the frame. Revision 1 recorded none. */
  readonly revision?: number;
  readonly values: Values;
}

export interface Album {
  /** The scene's path from the working directory, with forward slashes. */
  readonly scene: string;
  /** A frame whose file is missing has no `png`. */
  readonly frames: readonly (Entry & { readonly png?: Buffer })[];
}

export const revisionOf = ({ revision = 1 }: Entry): number => revision;

const frameFile = ({ seconds }: { readonly seconds: number }): string => `${timeName(seconds)}.png`;

const isRecord = (value: unknown): value is Record<string, unknown> =>
  typeof value === 'object' && value !== null;

const isEntry = (entry: unknown): entry is Entry =>
  isRecord(entry) &&
  typeof entry.seconds === 'number' &&
  typeof entry.size === 'string' &&
  typeof entry.backend === 'string' &&
  (entry.revision === undefined || Number.isInteger(entry.revision)) &&
  isRecord(entry.values) &&
  Object.values(entry.values).every((value) => typeof value === 'string');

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

/** Where an album waits while it is being replaced. No album's own name starts with a dot. */
const aside = (folder: string): string => join(dirname(folder), `.replaced-${basename(folder)}`);

/** The folder, unless a replacement was cut off after it had moved the album aside. */
const standing = (folder: string): string => (existsSync(folder) ? folder : aside(folder));

/** Refuses a later format, which must be neither judged nor overwritten. */
export async function readAlbum(place: string): Promise<Album | 'damaged' | undefined> {
  const folder = standing(place);
  const path = join(folder, INDEX);
  const index = await readJson(path);
  if (index === undefined) return undefined;
  if (!isRecord(index)) return 'damaged';
  const { version, scene, frames } = index;
  if (typeof version === 'number' && version > VERSION) {
    throw new UsageError(
      `${path} is in format ${version}, and only ${VERSION} is known. Upgrade orbitreel.`,
    );
  }
  const sound = version === VERSION && typeof scene === 'string' && Array.isArray(frames);
  if (!sound || !frames.every(isEntry)) return 'damaged';
  const withPng = async (entry: Entry): Promise<Album['frames'][number]> => ({
    ...entry,
    png: await readIfThere(join(folder, frameFile(entry))),
  });
  return { scene, frames: await Promise.all(frames.map(withPng)) };
}

export function indexText({ scene, frames }: Album): string {
  const entries = frames.map(({ seconds, size, backend, revision, values }) => ({
    seconds,
    size,
    backend,
    revision,
    values,
  }));
  return `${JSON.stringify({ version: VERSION, scene, frames: entries }, null, 2)}\n`;
}

/** The files that writing frames at these times would replace or remove. Only those listed are ours. */
export async function albumFiles(
  folder: string,
  next: readonly { readonly seconds: number }[],
): Promise<string[]> {
  const index = await readJson(join(standing(folder), INDEX));
  const listed = isRecord(index) && Array.isArray(index.frames) ? index.frames.filter(isEntry) : [];
  return [INDEX, ...[...listed, ...next].map(frameFile)].map((name) => join(folder, name));
}

/**
 * Replaces an album; one without frames removes it. Wherever this is cut off, a reader finds the
 * whole of the old album or the whole of the new. Other files in the folder are kept.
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
    if (existsSync(standing(folder))) {
      const earlier = await realpath(standing(folder));
      const ours = (await albumFiles(folder, album.frames)).map((path) =>
        join(earlier, basename(path)),
      );
      const filter = (path: string): boolean => !ours.includes(path);
      await cp(earlier, draft, {
        recursive: true,
        verbatimSymlinks: true,
        preserveTimestamps: true,
        filter,
      });
    }
    for (const frame of album.frames)
      await writeFile(join(draft, frameFile(frame)), frame.png!, { flush: true });
    if (album.frames.length > 0)
      await writeFile(join(draft, INDEX), indexText(album), { flush: true });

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
