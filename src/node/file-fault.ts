/** Why a file could not be read, made or moved, in plain words, and reads that are allowed to fail. */
import { existsSync } from 'node:fs';
import { getSystemErrorMap } from 'node:util';

interface Fault {
  readonly cause: string;
  readonly cure: string;
  /** The fault's wording in messages from ffmpeg and libvips, which give no error code. */
  readonly said?: RegExp;
}

const ELSEWHERE = 'Choose another place.';
const MAKE_ROOM = 'Free some space, or choose another disk.';
const NOT_A_FOLDER = { cause: 'a file stands where its folder should be', cure: ELSEWHERE };
const DENIED = {
  cause: 'permission denied',
  cure: "Change the folder's permissions, or choose another place.",
};

const FAULTS: Readonly<Record<string, Fault>> = {
  ENOSPC: {
    cause: 'the disk is full (No space left on device)',
    cure: MAKE_ROOM,
    said: /no space left/i,
  },
  EDQUOT: { cause: 'your disk quota is exceeded', cure: MAKE_ROOM, said: /quota exceeded/i },
  EFBIG: {
    cause: 'the disk or your account limits the size of a file (File too large)',
    cure: 'Choose another disk, or raise the limit.',
    said: /file too large|SIGXFSZ/i,
  },
  EROFS: {
    cause: 'it is on a read-only file system',
    cure: ELSEWHERE,
    said: /read-only file system/i,
  },
  EIO: { cause: 'the disk reports an input/output error', cure: 'Check it, or choose another.' },
  EACCES: DENIED,
  EPERM: DENIED,
  EEXIST: NOT_A_FOLDER,
  ENOTDIR: NOT_A_FOLDER,
  EISDIR: { cause: 'a folder has that name', cure: 'Choose another name.' },
  ENAMETOOLONG: { cause: 'the name is too long', cure: 'Choose a shorter one.' },
  ELOOP: { cause: 'links on its path lead in a circle', cure: 'Mend the links.' },
  ENOENT: { cause: 'its folder is gone, or a link on its path leads nowhere', cure: ELSEWHERE },
};

/** Undefined for an error that is not the file system's. */
export function fileFault(error: unknown): Fault | undefined {
  const { code, errno = 0, syscall, message } = error as NodeJS.ErrnoException;
  // Node 20 has no name for Linux's EDQUOT.
  const name = process.platform === 'linux' && errno === -122 ? 'EDQUOT' : code;
  if (name === undefined) return Object.values(FAULTS).find(({ said }) => said?.test(message));
  if (syscall?.startsWith('spawn')) return undefined;
  const cause = getSystemErrorMap().get(errno)?.[1];
  return FAULTS[name] ?? (cause === undefined ? undefined : { cause, cure: ELSEWHERE });
}

export const causeOf = (error: unknown): string =>
  fileFault(error)?.cause ?? (error as Error).message;

/** A message that names the file, the cause, and the cure if one is known. */
export function cannotWrite(path: string, error: unknown): string {
  const fault = fileFault(error);
  return `cannot write ${path}: ${fault ? `${fault.cause}. ${fault.cure}` : causeOf(error)}`;
}

/** The message for a file that the system would not read. Undefined if the error is not the system's. */
export function cannotRead(path: string, error: unknown): string | undefined {
  const { code } = error as NodeJS.ErrnoException;
  if (code === undefined) return undefined;
  const cause = code === 'ENOENT' ? 'there is no such file' : causeOf(error);
  return `cannot read ${path}: ${cause}. Check the path.`;
}

/**
 * The result of `read`, or undefined if it throws. If a class of error is `expected`, any other error is
 * thrown on.
 */
export function attempt<T>(
  read: () => T,
  expected?: abstract new (...args: never[]) => Error,
): T | undefined {
  try {
    return read();
  } catch (error) {
    if (expected && !(error instanceof expected)) throw error;
    return undefined;
  }
}

/** The scene file that `path` would name, had its extension been typed. */
export function withSceneExtension(path: string): string | undefined {
  return [`${path}.yaml`, `${path}.yml`].find((name) => existsSync(name));
}
