import { lstatSync, rmSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { abandonedIn } from '../output/staging.js';
import { formatBytes, SAVED_FOLDER } from '../pipeline/saved/settings.js';
import { listEntries, sizeOf } from '../pipeline/saved/entry-folder.js';

export function clean(): void {
  const { whole, unfinished } = listEntries(SAVED_FOLDER);
  const entries = [...whole, ...unfinished];
  // A link to another disk stays, and so does whatever else is kept there.
  if (lstatSync(SAVED_FOLDER, { throwIfNoEntry: false })?.isSymbolicLink()) {
    for (const { name } of entries) rmSync(join(SAVED_FOLDER, name), { force: true });
  } else {
    rmSync(SAVED_FOLDER, { recursive: true, force: true, maxRetries: 3 });
  }
  console.error(
    entries.length > 0
      ? `removed ${formatBytes(sizeOf(entries))} of saved work from ${SAVED_FOLDER}`
      : `there is no saved work in ${SAVED_FOLDER}`,
  );
  for (const folder of abandonedIn(dirname(SAVED_FOLDER))) {
    rmSync(folder, { recursive: true, force: true, maxRetries: 3 });
    console.error(`removed ${folder}, which a killed render left`);
  }
}
