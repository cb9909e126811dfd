import { diffScenes } from '../review/diff.js';
import { listing, tally } from '../review/listing.js';
import { EXIT, interruptible } from './exit.js';
import { withProgress } from './progress.js';
import { backendNamed, type WorkFlags } from './work-flags.js';

export interface DiffFlags extends WorkFlags {
  readonly tolerance?: string;
  readonly markdown?: string;
  readonly json?: boolean;
  readonly quiet?: boolean;
}

/** Lists each frame's verdict, and returns the exit code. */
export function diff(paths: readonly string[], flags: DiffFlags): Promise<number> {
  const { tolerance, markdown, threads, quiet = false } = flags;
  const backend = backendNamed(flags.backend ?? 'cpu');
  return interruptible(async (signal) => {
    const summary = await withProgress('diff', quiet, (listeners) =>
      diffScenes(paths, { backend, tolerance, markdown, threads, signal, ...listeners }),
    );
    console.log(flags.json ? JSON.stringify(summary) : listing(summary.frames, summary.edits));
    if (!quiet) {
      console.error(`${tally(summary.frames)}. Report: ${summary.report}`);
      if (!summary.same) console.error('To accept these frames: render approve');
    }
    return summary.same ? EXIT.done : EXIT.failed;
  });
}
