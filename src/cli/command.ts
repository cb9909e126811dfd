import { CommanderError } from 'commander';
import { UsageError } from '../messages/mistakes.js';
import { cannotWrite } from '../node/file-fault.js';
import { EXIT } from './exit.js';
import { run } from './program.js';

/** Runs a command line, prints any error, and returns the exit code. */
export async function command(args: readonly string[]): Promise<number> {
  // A render is not worth giving up for a log that cannot be written.
  process.stderr.on('error', () => undefined);
  process.stdout.on('error', (error: NodeJS.ErrnoException) => {
    // A reader such as `head` may leave before the last line.
    if (error.code === 'EPIPE') return;
    console.error(cannotWrite('the standard output', error));
    process.exit(EXIT.failed);
  });

  try {
    return await run(args);
  } catch (error) {
    // Commander has printed its own message, or the help.
    if (error instanceof CommanderError) return error.exitCode === 0 ? EXIT.done : EXIT.mistake;
    console.error(error instanceof Error ? error.message : String(error));
    return error instanceof UsageError ? EXIT.mistake : EXIT.failed;
  }
}
