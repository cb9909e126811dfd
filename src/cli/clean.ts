/** `render clean`. */
import { rmdirSync, rmSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { abandonedIn } from '../output/staging.js';
import { deleteEntry, listEntries, sizeOf } from '../pipeline/saved/entry-folder.js';
import { formatBytes, SAVED_FOLDER } from '../pipeline/saved/settings.js';
import { causeOf } from '../node/file-fault.js';

function removing<T>(path: string, remove: () => T): T {
  try {
    return remove();
  } catch (cause) {
    throw new Error(`cannot remove ${path}: ${causeOf(cause)}.`, { cause });
  }
}

/** Removes saved work, and what killed renders left. Any other file stays. */
export function clean(): void {
  const { whole, unfinished } = listEntries(SAVED_FOLDER);
  const removed = [...whole, ...unfinished].filter((entry) =>
    removing(join(SAVED_FOLDER, entry.name), () => deleteEntry(SAVED_FOLDER, entry)),
  );
  console.error(
    removed.length > 0
      ? `removed ${formatBytes(sizeOf(removed))} of saved work from ${SAVED_FOLDER}`
      : `there is no saved work in ${SAVED_FOLDER}`,
  );
  for (const folder of abandonedIn(dirname(SAVED_FOLDER))) {
    removing(folder, () => rmSync(folder, { recursive: true, force: true, maxRetries: 3 }));
    console.error(`removed ${folder}, which a killed render left`);
  }
  try {
    rmdirSync(SAVED_FOLDER);
  } catch {
    // The folder holds other files, or is a link to another disk, or was never made.
  }
}
