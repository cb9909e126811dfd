#!/usr/bin/env node
import { CommanderError } from 'commander';
import { UsageError } from '../scene/usage-error.js';
import { EXIT } from './exit-codes.js';
import { run } from './program.js';

// A reader such as `head` may leave before the last line.
for (const stream of [process.stdout, process.stderr]) {
  stream.on('error', (error: NodeJS.ErrnoException) => {
    if (error.code !== 'EPIPE') throw error;
  });
}

try {
  process.exitCode = await run(process.argv.slice(2));
} catch (error) {
  if (error instanceof CommanderError) {
    // Commander has printed its own message, or the help.
    process.exitCode = error.exitCode === 0 ? EXIT.done : EXIT.mistake;
  } else {
    console.error(error instanceof Error ? error.message : String(error));
    process.exitCode = error instanceof UsageError ? EXIT.mistake : EXIT.failed;
  }
}
