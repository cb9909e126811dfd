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

/** The same for two paths that would be written to one place. A link there is replaced, not followed. */
export function fileKey(path: string): string {
  const key = join(destination(dirname(path)), basename(path));
  const ignoresCase = process.platform === 'win32' || process.platform === 'darwin';
  return ignoresCase ? key.normalize().toLowerCase() : key;
}

/**
 * The same for every name of an existing file. The disk answers, so that covers hard links, and
 * names that differ in case where it ignores case.
 */
export function fileIdentity(path: string): string | undefined {
  try {
    const real = destination(path);
    const { dev, ino } = statSync(real, { bigint: true });
    // Some network disks give every file the number 0.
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
