/** `render diff` and `render approve`. */
import { counted } from '../messages/wording.js';
import { approveScenes } from '../review/approve.js';
import { listing, printable, tally } from '../review/listing.js';
import { backendNamed, interruptible, type WorkFlags } from './long-running.js';
import { EXIT } from './options.js';
import { withProgress } from './terminal.js';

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
    // Loaded only here, since approving needs no renderer.
    const { diffScenes } = await import('../review/review.js');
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

export async function approve(paths: readonly string[]): Promise<void> {
  for (const { path, folder, frames } of await approveScenes(paths)) {
    const news =
      frames === 0
        ? `removed the frames in ${folder}, since ${path} is gone`
        : `approved ${counted(frames, 'frame')} in ${folder}`;
    console.error(printable(news));
  }
}
