/** From the paths that a user gives to the scenes under review. */
import { existsSync, readdirSync, realpathSync, statSync } from 'node:fs';
import { join, relative, sep } from 'node:path';
import { digestOf as digestOfData } from '../pipeline/saved/keys.js';
import { loadScene } from '../timeline/load.js';
import type { Overrides } from '../scene/overrides.js';
import type { Scene } from '../scene/scene.js';
import { UsageError } from '../scene/messages/usage-error.js';
import type { Album } from './album.js';
import { approvedFolder, digestOf } from './places.js';

interface Subject {
  /** From the working directory, with forward slashes. */
  readonly path: string;
  readonly scene: Scene;
  /** Changes with the scene's text, and with what it reads from other files. */
  readonly fingerprint: string;
}

/** The cure for an input that a review would replace. */
export const COPY_IT = 'Copy it to another folder, and use the copy.';

export const portable = (path: string): string => relative('.', path).replaceAll(sep, '/');

const isFolder = (path: string): boolean =>
  statSync(path, { throwIfNoEntry: false })?.isDirectory() ?? false;

function scenesIn(folder: string): string[] {
  const names = readdirSync(folder).filter((name) => /^[^.].*\.ya?ml$/is.test(name));
  if (names.length > 0) return names.sort().map((name) => join(folder, name));
  throw new UsageError(`${folder} holds no .yaml file. Name the scenes, or their folder.`);
}

/** Each scene file once, with a folder standing for the scenes in it. */
export function scenePaths(paths: readonly string[]): string[] {
  const files = paths.flatMap((path) => (isFolder(path) ? scenesIn(path) : path));
  return [...new Set(files.map(portable))];
}

export function loadSubject(path: string, overrides?: Overrides): Subject {
  const scene = loadScene(path, overrides);
  // The tolerance changes no frame, and warnings hold the path as it was typed.
  const review = { ...scene.review, tolerance: null };
  const sound = digestOfData(scene.sound ?? null);
  const essence = { ...scene, review, sound, inputs: null, warnings: null };
  return { path, scene, fingerprint: digestOf(JSON.stringify(essence)) };
}

/** Maps every item, and then reports all of their mistakes at once. */
export async function checkEach<T, R>(
  items: readonly T[],
  check: (item: T) => R | Promise<R>,
): Promise<R[]> {
  const mistakes = new Set<string>();
  const results: R[] = [];
  for (const item of items) {
    try {
      results.push(await check(item));
    } catch (error) {
      if (!(error instanceof UsageError)) throw error;
      mistakes.add(error.message);
    }
  }
  if (mistakes.size > 0) throw new UsageError([...mistakes].join('\n\n'));
  return results;
}

/** Case is ignored, since approved frames travel to systems that ignore it. */
export function refuseNamesakes(subjects: readonly Subject[]): void {
  const owners = new Map<string, string>();
  for (const { path, scene } of subjects) {
    const folder = approvedFolder(scene.name);
    const owner = owners.get(folder.toLowerCase());
    if (owner) throw new UsageError(`${owner} and ${path} would share ${folder}. Rename one.`);
    owners.set(folder.toLowerCase(), path);
  }
}

/** Says so if an album is that of another scene, which is still there. A moved scene keeps its own. */
export function rivalry({ path, scene }: Subject, album: Album): string | undefined {
  const real = realpathSync.native;
  if (!existsSync(album.scene) || real(album.scene) === real(path)) return undefined;
  return `${approvedFolder(scene.name)} holds the frames of ${album.scene}, not of ${path}. Rename one.`;
}
