import { existsSync } from 'node:fs';
import { createRequire } from 'node:module';
import { Command, Option } from 'commander';
import type { Overrides } from '../scene/overrides.js';
import type { DiffFlags } from './diff.js';
import { EXIT } from './exit-codes.js';
import type { LocateFlags } from './locate.js';
import { frameRange, repeated, wholeNumber, withMoment, withOverrides } from './options.js';
import type { MomentFlags } from './options.js';
import type { OrbitFlags } from './orbit.js';
import type { PreviewFlags } from './preview.js';
import type { RenderFlags } from './render.js';
import type { WorkerFlags } from './worker.js';

const { version, description } = createRequire(import.meta.url)('../../package.json') as {
  version: string;
  description: string;
};

const FFMPEG = ['--ffmpeg <path>', 'the ffmpeg program to use'] as const;
const THREADS = ['--threads <n>', 'how many threads render (default: every core)'] as const;
const BACKEND = [
  '--backend <name>',
  'auto (default), gpu, cpu, or one that "render doctor" lists',
] as const;
const FARM = '--farm [url]';
const QUIET = ['-q, --quiet', 'show no progress'] as const;

const EXAMPLES = `
Examples:
  render new demo                   write demo.yaml
  render demo.yaml --draft          take a quick look
  render demo.yaml --size 4k        write renders/demo.mp4
  render demo.yaml --at 5s -o a.png write one frame`;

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
  withMoment(program).addOption(frames.argParser(frameRange).conflicts(['at', 'frame']));
  return withOverrides(program)
    .option('--draft', 'small, quick and rough')
    .option('--exact', 'compute every frame afresh, reusing nothing from its neighbors')
    .option('--fresh', 'ignore the work that earlier renders saved')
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

/** A point such as -1-1i looks like an option, so commands that take one check their own words. */
function refuseStrays(command: Command, usage: string): void {
  const { args, registeredArguments } = command;
  const stray = args.find((word) => word.startsWith('--')) ?? args[registeredArguments.length];
  if (stray !== undefined) command.error(`error: unexpected '${stray}'. Write: ${usage}`);
}

/** Runs a command line, and returns its exit code. Each command loads only what it needs. */
export async function run(args: readonly string[]): Promise<number> {
  const program = renderCommand();
  let code: number = EXIT.done;

  program
    .command('new')
    .description('write a commented scene to start from')
    .argument('<name>')
    .option('--from <source>', 'an example, a location file, or a rendered picture or video')
    .action(async (name: string, flags: { from?: string }) => {
      (await import('./new.js')).create(name, flags);
    });

  withOverrides(program.command('check'))
    .description('report every mistake in scenes, and render nothing')
    .argument('<scene...>')
    .action(async (paths: string[], _, command: Command) => {
      code = (await import('./check.js')).check(paths, command.optsWithGlobals<Overrides>());
    });

  withOverrides(withMoment(program.command('info')))
    .description("print a scene's length, and its values at a time, as JSON")
    .argument('<scene>')
    .action(async (path: string, _, command: Command) => {
      const flags = command.optsWithGlobals<Overrides & MomentFlags>();
      (await import('./info.js')).info(path, { ...flags, frame: flags.frame?.toString() });
    });

  withOverrides(withMoment(program.command('orbit')))
    .description('print the orbit of a point, such as -0.75+0.1i')
    .argument('<point>')
    .argument('[scene]')
    .option('--steps <n>', 'how many points to print', wholeNumber, 20)
    .allowUnknownOption()
    .allowExcessArguments()
    .action(async (point: string, path: string | undefined, _, command: Command) => {
      refuseStrays(command, 'render orbit POINT [SCENE] --steps N');
      (await import('./orbit.js')).printOrbit(point, path, command.optsWithGlobals<OrbitFlags>());
    });

  program
    .command('locate')
    .description('find the miniature set in a view, and print a view that frames it')
    .argument('<point>')
    .requiredOption('--zoom <zoom>', 'the zoom of the view to search, such as 1e30')
    .option('--power <k>', 'the k of z^k + c', wholeNumber, 2)
    .option('--max-period <n>', 'the longest period to look for', wholeNumber, 1_000_000)
    .allowUnknownOption()
    .allowExcessArguments()
    .action(async (point: string, flags: LocateFlags, command: Command) => {
      refuseStrays(command, 'render locate POINT --zoom Z');
      (await import('./locate.js')).locate(point, flags);
    });

  program
    .command('preview')
    .description('open a page that shows a scene while you write it')
    .argument('<scene>')
    .option(
      '--port <n>',
      'the port to serve it on (default: the first free from 4747)',
      wholeNumber,
    )
    .option('--no-open', 'only print its address')
    .option(...BACKEND)
    .option(...THREADS, wholeNumber)
    .action(async (path: string, _, command: Command) => {
      const flags = command.optsWithGlobals<PreviewFlags>();
      code = await (await import('./preview.js')).preview(path, flags);
    });

  program
    .command('diff')
    .description('compare a few small frames with the approved ones, and write a report')
    .argument('[scene...]', 'scenes, or folders of them (default: scenes)')
    .option('--backend <name>', 'cpu (default), gpu, or one that "render doctor" lists')
    .option('--tolerance <value>', "exact, grain or a share such as 0.5%, in place of the scene's")
    .option(...THREADS, wholeNumber)
    .option('--json', 'print the result as JSON')
    .option(...QUIET)
    .action(async (paths: string[], _, command: Command) => {
      code = await (await import('./diff.js')).diff(paths, command.optsWithGlobals<DiffFlags>());
    });

  program
    .command('approve')
    .description('accept the frames that diff last showed')
    .argument('[scene...]', 'scenes, or folders of them (default: those of the last diff)')
    .action(async (paths: string[]) => {
      await (await import('./approve.js')).approve(paths);
    });

  program
    .command('clean')
    .description('remove the work that renders saved in renders/.cache')
    .action(async () => {
      (await import('./clean.js')).clean();
    });

  program
    .command('worker')
    .description('work for the renders on a farm, until stopped')
    .option(FARM, "the farm's redis://HOST (default: that in ORBITREEL_FARM)")
    .option(...BACKEND)
    .option(...THREADS, wholeNumber)
    .option(...QUIET)
    .action(async (_, command: Command) => {
      code = await (await import('./worker.js')).worker(command.optsWithGlobals<WorkerFlags>());
    });

  program
    .command('doctor')
    .description('say which back ends and which ffmpeg work here')
    .option(...FFMPEG)
    .action(async (_, command: Command) => {
      code = await (await import('./doctor.js')).doctor(command.optsWithGlobals());
    });

  // A bare word that names no file is meant as a command, so commander suggests the nearest.
  const [first] = args;
  if (first !== undefined && (!/^[a-z]+$/i.test(first) || existsSync(first))) {
    program.argument('<scene...>').action(async (paths: string[], flags: RenderFlags) => {
      code = await (await import('./render.js')).render(paths, flags);
    });
  }

  await program.parseAsync(args, { from: 'user' });
  return code;
}
