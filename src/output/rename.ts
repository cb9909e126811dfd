/** Moves a file while another program may have the source or the destination open. */
import { constants } from 'node:fs';
import { copyFile, lstat, rename } from 'node:fs/promises';
import { extname } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';

/** What Windows answers while a player, a virus scanner or an indexer has either file open. */
const HELD = ['EPERM', 'EACCES', 'EBUSY'];
const PAUSE_MILLISECONDS = 100;
/**
 * Each file may wait `OWN_PAUSES`, since a virus scanner holds it briefly. Longer waits draw on
 * `SHARED_PAUSES`, which is one budget for all files.
 */
const OWN_PAUSES = 2;
const SHARED_PAUSES = 20;

export type Rename = (from: string, to: string) => Promise<void>;

/** A `rename` that retries while a file is locked. A whole sequence spends the long wait only once. */
export function patientRename(): Rename {
  let shared = SHARED_PAUSES;
  return async (from, to) => {
    for (let own = OWN_PAUSES; ;) {
      try {
        await rename(from, to);
        return;
      } catch (error) {
        const { code = '' } = error as NodeJS.ErrnoException;
        if (!HELD.includes(code) || (own-- <= 0 && shared-- <= 0)) throw error;
      }
      await sleep(PAUSE_MILLISECONDS);
    }
  };
}

type MayReplace = (taken: string) => boolean;

/** The first of `STEM`, `STEM-2` and so on that is free, or that `mayReplace` allows to be overwritten. */
export async function freeName(
  stem: string,
  extension = '',
  mayReplace?: MayReplace,
): Promise<string> {
  for (let n = 1; ; n++) {
    const name = `${stem}${n > 1 ? `-${n}` : ''}${extension}`;
    if (!(await lstat(name).catch(() => undefined)) || mayReplace?.(name)) return name;
  }
}

/** As `freeName`, for `a.WORD.mp4`, `a.WORD-2.mp4` and so on. */
export function nameBeside(path: string, word: string, mayReplace?: MayReplace): Promise<string> {
  const extension = extname(path);
  return freeName(`${path.slice(0, -extension.length)}.${word}`, extension, mayReplace);
}

/** A file that is held open cannot be moved, but can usually be read. `to` must be free. */
export function moveOrCopy(from: string, to: string): Promise<void> {
  return rename(from, to).catch(() => copyFile(from, to, constants.COPYFILE_EXCL));
}
