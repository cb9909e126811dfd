/** Which files an output names, however it is spelled, linked or numbered, and which of them are inputs. */
import { lstatSync, mkdirSync, readdirSync, realpathSync, statSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import type { Input } from '../keys/files.js';
import { UsageError } from '../messages/mistakes.js';
import { attempt } from '../node/file-fault.js';

const realPath = (path: string): string | undefined => attempt(() => realpathSync.native(path));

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
function fileIdentity(path: string): string | undefined {
  return attempt(() => {
    const real = destination(path);
    const { dev, ino } = statSync(real, { bigint: true });
    // Some network disks give every file the inode 0.
    return ino === 0n ? fileKey(real) : `${dev}:${ino}`;
  });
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

/** The files that a command reads, which nothing that it writes may replace or move. */
export class Inputs {
  private readonly byIdentity = new Map<string | undefined, Input>();

  constructor(inputs: readonly Input[]) {
    for (const input of inputs) this.byIdentity.set(fileIdentity(input.path), input);
    this.byIdentity.delete(undefined);
  }

  has(path: string): boolean {
    return this.byIdentity.has(fileIdentity(path));
  }

  refuse(outputs: readonly string[], cure: string): void {
    for (const output of outputs) {
      const input = this.byIdentity.get(fileIdentity(output));
      if (!input) continue;
      throw new UsageError(
        `cannot write ${output}: it is the ${input.kind} file ${input.path}, which is an input. ${cure}`,
      );
    }
  }
}

/** `%05d` or `%d` in a file's name, though not the `%d` of "100%done". */
const FRAME_NUMBER = /%(?:0(\d\d?)d|d(?![a-z]))(?=[^/\\]*$)/;

export const isSequence = (path: string): boolean => FRAME_NUMBER.test(path);

/** The file that a frame goes to. Only a sequence's differs from `path`. */
export function framePath(path: string, frameNumber: number): string {
  return path.replace(FRAME_NUMBER, (_, digits?: string) =>
    String(frameNumber).padStart(Number(digits ?? 0), '0'),
  );
}

/** The digits that stand in `name` where `pattern` has its frame number. */
function numberIn(name: string, pattern: string): number | undefined {
  const plain = basename(pattern).normalize();
  const mark = FRAME_NUMBER.exec(plain);
  if (!mark) return undefined;
  const after = plain.length - mark.index - mark[0].length;
  const digits = basename(name).normalize().slice(mark.index, -after);
  return /^\d+$/.test(digits) ? Number(digits) : undefined;
}

/** Whether the output `path` would give the name `file` to some frame. */
export function isNameIn(file: string, path: string): boolean {
  return fileKey(file) === fileKey(framePath(path, numberIn(file, path) ?? 0));
}

/** The numbers of a sequence's files that exist, in order. The disk decides whether case matters. */
export function framesPresent(path: string): number[] {
  const folder = destination(dirname(path));
  // Opening the output makes the folder, or reports what is wrong with it.
  const names = attempt(() => readdirSync(folder)) ?? [];
  const numbers = new Set(names.flatMap((name) => numberIn(name, path) ?? []));
  const exists = (frame: number): boolean =>
    lstatSync(join(folder, framePath(basename(path), frame)), { throwIfNoEntry: false }) !==
    undefined;
  return [...numbers].filter(exists).sort((a, b) => a - b);
}
