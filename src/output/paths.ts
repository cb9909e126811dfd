/** Which file a path names, however it is spelled or linked, and the folders that lead to it. */
import { mkdirSync, realpathSync, statSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';

function realPath(path: string): string | undefined {
  try {
    return realpathSync.native(path);
  } catch {
    return undefined;
  }
}

/** Where `path` will lead once its missing folders are made. After a link, `..` leaves the link's target. */
export function destination(path: string): string {
  const real = realPath(path);
  if (real !== undefined || dirname(path) === path) return real ?? path;
  const inRealFolder = join(destination(dirname(path)), basename(path));
  return realPath(inRealFolder) ?? inRealFolder;
}

/**
 * A key that is equal for two paths that would be written to the same place. A link at the path itself is not
 * followed, since writing replaces it.
 */
export function fileKey(path: string): string {
  const key = join(destination(dirname(path)), basename(path));
  const ignoresCase = process.platform === 'win32' || process.platform === 'darwin';
  return ignoresCase ? key.normalize().toLowerCase() : key;
}

/**
 * A key that is equal for all names of an existing file. It is the device and inode, so it covers hard links,
 * and names that differ only in case on a disk that ignores case.
 */
export function fileIdentity(path: string): string | undefined {
  try {
    const real = destination(path);
    const { dev, ino } = statSync(real, { bigint: true });
    // Some network disks give every file the inode 0.
    return ino === 0n ? fileKey(real) : `${dev}:${ino}`;
  } catch {
    return undefined;
  }
}

/** Makes a folder and its parents. Node's own way reports a read-only disk as a missing file. */
export function makeFolder(path: string): void {
  if (statSync(path, { throwIfNoEntry: false })?.isDirectory()) return;
  if (dirname(path) !== path) makeFolder(dirname(path));
  try {
    mkdirSync(path);
  } catch (error) {
    // Another render may have made it meanwhile.
    const isTaken = (error as NodeJS.ErrnoException).code === 'EEXIST';
    if (!isTaken || !statSync(path).isDirectory()) throw error;
  }
}
