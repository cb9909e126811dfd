/** `render worker`, which lends this machine to a farm. */
import { counted, withoutRepeats } from '../messages/wording.js';
import { serve } from '../pipeline/farm/serve.js';
import { threadCount } from '../pipeline/open-runner.js';
import { ThreadPool } from '../pipeline/threads/pool.js';
import {
  backendNamed,
  farmUrl,
  interruption,
  type FarmFlag,
  type WorkFlags,
} from './long-running.js';
import { EXIT } from './options.js';
import { isWorthTelling, printNote } from './terminal.js';

export interface WorkerFlags extends WorkFlags {
  readonly farm?: FarmFlag;
  readonly quiet?: boolean;
}

/** Works for a farm until interrupted. */
export async function worker(flags: WorkerFlags): Promise<number> {
  const { farm = true, backend, threads, quiet = false } = flags;
  const url = farmUrl(farm);
  const note = withoutRepeats((message) => {
    if (isWorthTelling(message, quiet)) printNote(message);
  });
  const pool = new ThreadPool(threadCount({ threads }), backendNamed(backend), note);
  function onJoin(name: string, place: string): void {
    const strength = counted(pool.threads, 'thread');
    if (!quiet) console.error(`worker ${name} joined ${place} with ${strength}`);
  }
  try {
    await serve(url, pool, { signal: interruption(), onJoin, note });
  } finally {
    await pool.close();
  }
  return EXIT.interrupted;
}
