/**
 * Matches approved albums to scenes. An album records its scene's path, so its folder's name is only a
 * convenience.
 */
import { existsSync } from 'node:fs';
import { posix } from 'node:path';
import { albumsIn } from './album.js';
import { APPROVED, approvedFolders } from './places.js';

/** Approved frames are copied to systems that ignore case, or that normalize accents differently. */
const folded = (path: string): string => path.normalize().toLowerCase();

const nameOf = (path: string): string => posix.parse(path).name.normalize();

export interface Shelf {
  /** For each of the scenes asked about: where its album is, or would go. */
  readonly folders: ReadonlyMap<string, string>;
  /** The albums that belong to none of those scenes, each with its scene's path, or null if it is damaged. */
  readonly others: ReadonlyMap<string, string | null>;
}

export async function shelfFor(paths: readonly string[]): Promise<Shelf> {
  const others = await albumsIn(APPROVED);
  const taken = new Set([...others.keys()].map(folded));
  const folders = new Map<string, string>();

  /** Gives each scene that still has no folder the first album that suits it. */
  function assign(suits: (path: string, folder: string, owner: string | null) => boolean): void {
    for (const path of paths.filter((path) => !folders.has(path))) {
      const [folder] = [...others].find((album) => suits(path, ...album)) ?? [];
      if (folder === undefined) continue;
      folders.set(path, folder);
      others.delete(folder);
    }
  }
  assign((path, _, owner) => owner?.normalize() === path.normalize());
  assign((path, folder, owner) => owner === null && approvedFolders(path).includes(folder));
  // A scene that has moved keeps its album.
  assign(
    (path, _, owner) => owner !== null && nameOf(owner) === nameOf(path) && !existsSync(owner),
  );

  for (const path of paths.filter((path) => !folders.has(path))) {
    const [usual, unique] = approvedFolders(path);
    const folder = taken.has(folded(usual)) ? unique : usual;
    folders.set(path, folder);
    taken.add(folded(folder));
  }
  return { folders, others };
}
