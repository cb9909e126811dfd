/**
 * Compiled kernels, kept as KEY/CHECKSUM.so. A file gets its name in one rename, so renders that start
 * together cannot see each other's half-written files. The checksum reveals any later damage.
 */
import { createHash } from 'node:crypto';
import {
  chmodSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  realpathSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { homedir, tmpdir } from 'node:os';
import { dirname, isAbsolute, join } from 'node:path';

const EXTENSION = process.platform === 'win32' ? '.dll' : '.so';
const [OTHERS_WRITE, STICKY] = [0o022, 0o1000];
const DIGITS = 32;
/** Only files with such a name are ours to delete. */
const LIBRARY_NAME = new RegExp(`^[0-9a-f]{${DIGITS}}\\${EXTENSION}$`);

const digest = (data: string | Buffer, more: string | Buffer = ''): string =>
  createHash('sha256').update(data).update(more).digest('hex').slice(0, DIGITS);

export function cacheFolder(): string {
  const { XDG_CACHE_HOME = '', LOCALAPPDATA } = process.env;
  const usual = { darwin: join(homedir(), 'Library', 'Caches'), win32: LOCALAPPDATA }[
    process.platform as string
  ];
  return join(
    isAbsolute(XDG_CACHE_HOME) ? XDG_CACHE_HOME : (usual ?? join(homedir(), '.cache')),
    'orbitreel',
  );
}

/** Whether another user could change what is at `path`. A writable ancestor is safe if it is sticky. */
function isExposed(path: string, isAbove = false): boolean {
  const user = process.getuid?.();
  if (user === undefined) return false;
  const { uid, mode } = statSync(path);
  const writable = (mode & OTHERS_WRITE) !== 0 && !(isAbove && mode & STICKY);
  if (writable || (uid !== user && uid !== 0)) return true;
  return dirname(path) !== path && isExposed(dirname(path), true);
}

/** The folder for a key, unless it cannot be made or trusted. */
function entryFor(key: string): string | undefined {
  return quietly(() => {
    mkdirSync(cacheFolder(), { recursive: true, mode: 0o700 });
    const root = realpathSync(cacheFolder());
    if (isExposed(root)) return undefined;
    const entry = join(root, digest(key));
    mkdirSync(entry, { recursive: true, mode: 0o700 });
    return isExposed(entry) ? undefined : entry;
  });
}

/** A small file in the cache. Without a usable cache its data is always missing, and writing does nothing. */
export interface Memo {
  /** The data last written, unless the file is damaged or was made from a different source. */
  readonly data: Buffer | undefined;
  write(data: Buffer): void;
}

/** Each file is named for `key`, and starts with a checksum of its data and of the data's source, `from`. */
export function memoFolder(folderName: string): (key: string, from: string | Buffer) => Memo {
  const entry = entryFor(folderName);
  return (key, from) => {
    const path = entry && join(entry, digest(key));
    const checksum = (data: Buffer): string => digest(from, data);
    const file = path ? quietly(() => readFileSync(path)) : undefined;
    const data = file?.subarray(DIGITS);
    return {
      data: data && file!.toString('latin1', 0, DIGITS) === checksum(data) ? data : undefined,
      write(next) {
        const bytes = Buffer.concat([Buffer.from(checksum(next)), next]);
        if (path) quietly(() => writeFileSync(path, bytes, { mode: 0o600 }));
      },
    };
  };
}

/** The result of `work`, or undefined if it throws. */
export function quietly<T>(work: () => T): T | undefined {
  try {
    return work();
  } catch {
    return undefined;
  }
}

export const cacheIsUsable = (): boolean => entryFor('') !== undefined;

function intactIn(entry: string): string | undefined {
  for (const name of readdirSync(entry).filter((name) => LIBRARY_NAME.test(name))) {
    const path = join(entry, name);
    // An unreadable file counts as damaged.
    if (name === quietly(() => digest(readFileSync(path)) + EXTENSION)) return path;
    rmSync(path, { force: true, recursive: true });
  }
  return undefined;
}

/** Calls `load` on the library for `key`, which `build` writes if the cache does not hold it. */
export function withLibrary<T>(
  key: string,
  build: (path: string) => void,
  load: (path: string) => T,
): T {
  const entry = entryFor(key);
  const cached = entry && intactIn(entry);
  if (cached) return load(cached);

  const workshop = mkdtempSync(join(entry ?? tmpdir(), 'orbitreel-'));
  try {
    const built = join(workshop, `kernel${EXTENSION}`);
    build(built);
    if (!entry) return load(built);
    const path = join(entry, digest(readFileSync(built)) + EXTENSION);
    chmodSync(built, 0o700);
    // Another thread may have been quicker, and Windows cannot replace a library that is loaded.
    if (!existsSync(path)) renameSync(built, path);
    return load(path);
  } finally {
    // Windows cannot delete a loaded library either, which is no reason to give up the kernel.
    quietly(() => rmSync(workshop, { force: true, recursive: true }));
  }
}
