import { diffScenes, type DiffSummary } from '../review/diff.js';
import { listing, tally } from '../review/listing.js';
import { EXIT } from './exit-codes.js';
import { interruption } from './interrupt.js';
import { showProgress } from './progress.js';
import { backendNamed } from './render.js';

export interface DiffFlags {
  readonly backend?: string;
  readonly tolerance?: string;
  readonly threads?: number;
  readonly json?: boolean;
  readonly quiet?: boolean;
}

/** Lists each frame's verdict, and returns the exit code. */
export async function diff(paths: readonly string[], flags: DiffFlags): Promise<number> {
  const { tolerance, threads, quiet = false } = flags;
  const signal = interruption();
  const display = showProgress('diff', quiet);
  let summary: DiffSummary;
  try {
    summary = await diffScenes(paths, {
      backend: backendNamed(flags.backend ?? 'cpu'),
      tolerance,
      threads,
      signal,
      onProgress: (progress) => display.update(progress),
      onNote: (message) => display.note(`note: ${message}`),
    });
  } catch (error) {
    if (!signal.aborted) throw error;
    display.note('interrupted');
    return EXIT.interrupted;
  } finally {
    display.stop();
  }
  console.log(flags.json ? JSON.stringify(summary) : listing(summary.frames));
  if (!quiet) {
    console.error(`${tally(summary.frames)}. Report: ${summary.report}`);
    if (!summary.same) console.error('To accept these frames: render approve');
  }
  return summary.same ? EXIT.done : EXIT.failed;
}
