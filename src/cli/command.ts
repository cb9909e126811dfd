import { CommanderError } from 'commander';
import { UsageError } from '../scene/messages/usage-error.js';
import { EXIT } from './exit-codes.js';
import { run } from './program.js';

/** Runs a command line, prints any error, and returns the exit code. */
export async function command(args: readonly string[]): Promise<number> {
  // A reader such as `head` may leave before the last line.
  for (const stream of [process.stdout, process.stderr]) {
    stream.on('error', (error: NodeJS.ErrnoException) => {
      if (error.code !== 'EPIPE') throw error;
    });
  }

  try {
    return await run(args);
  } catch (error) {
    // Commander has printed its own message, or the help.
    if (error instanceof CommanderError) return error.exitCode === 0 ? EXIT.done : EXIT.mistake;
    console.error(error instanceof Error ? error.message : String(error));
    return error instanceof UsageError ? EXIT.mistake : EXIT.failed;
  }
}
