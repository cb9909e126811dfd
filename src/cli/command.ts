/** The command line: the options of a render, and how an error becomes an exit code. */
import { existsSync } from 'node:fs';
import { createRequire } from 'node:module';
import { Command, CommanderError, Option } from 'commander';
import { UsageError } from '../messages/mistakes.js';
import { cannotWrite, withSceneExtension } from '../node/file-fault.js';
import {
  BACKEND,
  EXIT,
  FARM,
  FFMPEG,
  frameRange,
  QUIET,
  repeated,
  THREADS,
  wholeNumber,
  withMoment,
  withOverrides,
} from './options.js';
import type { RenderFlags } from './render.js';
import { addSubcommands } from './subcommands.js';

const { version, description } = createRequire(import.meta.url)('../../package.json') as {
  version: string;
  description: string;
};

const EXAMPLES = `
Examples:
  render new demo                   write demo.yaml
  render demo.yaml --draft          take a quick look
  render demo.yaml --size 4k        write renders/demo.mp4
  render demo.yaml --at 5s -o a.png write one frame`;

const OUT_OF_MEMORY = /allocation failed|could not allocate memory/i;

function renderCommand(): Command {
  const program = new Command('render')
    .description(description)
    .usage('[options] <scene...>\n       render <command> [options]')
    .option(
      '-o, --output <file>',
      'a video, picture or .npy file, or frames/%05d.png (repeatable)',
      repeated,
    );
  const frames = new Option('--frames <a-b>', 'a range of frames, both ends included');
  const range = new Option('--range <a-b>', 'a range of times, such as 45s-60s');
  const sheet = new Option(
    '--sheet <n>',
    'one picture of this many moments, labeled with their times',
  );
  withMoment(program)
    .addOption(frames.argParser(frameRange).conflicts(['at', 'frame']))
    .addOption(range.conflicts(['at', 'frame', 'frames']))
    .addOption(sheet.argParser(wholeNumber).conflicts(['at', 'frame']));
  return withOverrides(program)
    .option('--draft', 'small, quick and rough')
    .option('--exact', 'compute every frame afresh, reusing nothing from its neighbors')
    .option('--snapshot <time>', 'write a density picture so far to NAME.partial.png: 30s, 10m, 2h')
    .option('--fresh', 'ignore the work that earlier renders saved')
    .option(
      '--keep-samples',
      'keep the samples, so that other colors or timing follow no orbit again',
    )
    .option('--cache-size <size>', 'the most saved work to keep (default: 20GB; 0 saves none)')
    .option(...BACKEND)
    .option(...THREADS, wholeNumber)
    .option(FARM, 'share the work through redis://HOST (with no URL, that in ORBITREEL_FARM)')
    .option(...FFMPEG)
    .option('--json', 'print a summary on standard output')
    .option(...QUIET)
    .version(version)
    .helpCommand(true)
    .addHelpText('after', EXAMPLES)
    .showHelpAfterError('Run "render --help" to see the commands and options.')
    .enablePositionalOptions()
    .exitOverride();
}

/** Runs a command line, and returns its exit code. */
async function run(args: readonly string[]): Promise<number> {
  const program = renderCommand();
  let code: number = EXIT.done;
  const exitWith = (given: number): void => void (code = given);
  addSubcommands(program, exitWith);

  // A bare word that names no file is meant as a command, so commander suggests the nearest.
  const [first] = args;
  if (
    first !== undefined &&
    (!/^[a-z]+$/i.test(first) || existsSync(first) || withSceneExtension(first))
  ) {
    program.argument('[scene...]').action(async (paths: string[], flags: RenderFlags) => {
      if (paths.length === 0) {
        const cure =
          typeof flags.farm === 'string' ? '. Name the scene before --farm, which takes a URL' : '';
        program.error(`error: missing required argument 'scene'${cure}`);
      }
      exitWith(await (await import('./render.js')).render(paths, flags));
    });
  }

  await program.parseAsync(args, { from: 'user' });
  return code;
}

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
    const message = error instanceof Error ? error.message : String(error);
    console.error(
      OUT_OF_MEMORY.test(message)
        ? `ran out of memory (${message}). Lower the size, or --threads.`
        : message,
    );
    return error instanceof UsageError ? EXIT.mistake : EXIT.failed;
  }
}
