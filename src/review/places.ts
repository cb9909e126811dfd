/** Where a review keeps its files, under the working directory, and which album belongs to which scene. */
import { createHash } from 'node:crypto';
import { existsSync } from 'node:fs';
import { join, posix } from 'node:path';
import { albumsIn } from './album.js';

export const SCENES = 'scenes';
const APPROVED = join('renders', 'approved');
const REVIEW = join('renders', 'review');
export const DIFF_REPORT = join(REVIEW, 'index.html');
export const LAST_DIFF = join(REVIEW, 'last-diff.json');

/** Characters and names that some file system refuses or treats specially, and the escape character %. */
const UNSAFE =
  /[<>:"/\\|?*%]|[^ -~\u0080-\uffff]|^\.|[. ]$|^(?=(con|prn|aux|nul|com\d|lpt\d)(\.|$))./gi;
const LONGEST_BYTES = 200;

export function hashOfParts(...parts: readonly (string | Uint8Array)[]): string {
  return parts.reduce((hash, part) => hash.update(part), createHash('sha256')).digest('hex');
}

/** A scene's name as a file name that is the same, and is safe, on every system. */
export function fileNameOf(name: string): string {
  const safe = name
    .normalize()
    .replace(UNSAFE, (sign) => `%${Buffer.from(sign).toString('hex').toUpperCase()}`);
  if (Buffer.byteLength(safe) <= LONGEST_BYTES) return safe;
  return `${Array.from(safe).slice(0, 40).join('')}-${hashOfParts(safe).slice(0, 16)}`;
}

/** What a scene is called in a review: its path without `scenes/` and the extension. */
export function labelOf(path: string): string {
  const label = path.slice(0, path.length - posix.extname(path).length);
  return label.startsWith(`${SCENES}/`) ? label.slice(SCENES.length + 1) : label;
}

/** Where a scene's first approval goes, and where it goes if another scene has that folder. */
function approvedFolders(path: string): [string, string] {
  const name = labelOf(path).replaceAll('/', '.');
  const unique = `${name}-${hashOfParts(path).slice(0, 8)}`;
  return [join(APPROVED, fileNameOf(name)), join(APPROVED, fileNameOf(unique))];
}

export const shownFolder = (path: string): string => join(REVIEW, 'frames', fileNameOf(path));
export const testReport = (path: string): string =>
  join(REVIEW, 'tests', `${fileNameOf(path)}.html`);

/** Approved frames are copied to systems that ignore case, or that normalize accents differently. */
const folded = (path: string): string => path.normalize().toLowerCase();

const nameOf = (path: string): string => posix.parse(path).name.normalize();

export interface Shelf {
  /** For each of the scenes asked about: where its album is, or would go. */
  readonly folders: ReadonlyMap<string, string>;
  /** The albums that belong to none of those scenes, each with its scene's path, or null if it is damaged. */
  readonly others: ReadonlyMap<string, string | null>;
}

/**
 * Matches approved albums to scenes. An album records its scene's path, so its folder's name is only a
 * convenience.
 */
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
