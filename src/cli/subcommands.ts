/** Each command's arguments and options. Its code is loaded only when it runs. */
import { Option, type Command } from 'commander';
import type { Overrides } from '../scene/overrides.js';
import type { DoctorFlags } from './doctor.js';
import type { InfoFlags } from './inspect.js';
import type { NewFlags } from './new.js';
import {
  BACKEND,
  FARM,
  FFMPEG,
  QUIET,
  THREADS,
  wholeNumber,
  withMoment,
  withOverrides,
} from './options.js';
import type { LocateFlags, OrbitFlags } from './point-commands.js';
import type { PreviewFlags } from './preview.js';
import type { DiffFlags } from './review-commands.js';
import type { WorkerFlags } from './worker.js';

/** A point such as -1-1i looks like an option, so commands that take a point check their arguments here. */
function refuseStrays(command: Command, usage: string): void {
  const { args, registeredArguments } = command;
  const stray = args.find((word) => word.startsWith('--')) ?? args[registeredArguments.length];
  if (stray !== undefined) command.error(`error: unexpected '${stray}'. Write: ${usage}`);
}

/** Adds the commands in the order of the help. `exitWith` sets the exit code of one that has several. */
export function addSubcommands(program: Command, exitWith: (code: number) => void): void {
  const dive = new Option('--dive <zoom>', 'find a miniature set about this deep, such as 1e100');
  const endless = new Option('--endless', 'find a zoom whose last frame leads into its first');
  program
    .command('new')
    .description('write a commented scene to start from')
    .argument('<name>')
    .option('--from <source>', 'an example, a location file, or a rendered picture or video')
    .addOption(dive.conflicts(['from', 'endless']))
    .addOption(endless.conflicts('from'))
    .option('--seed <n>', 'which place those two find (default: any)', wholeNumber)
    .option('--duration <time>', 'the length of a found or imported zoom, such as 90s')
    .action(async (name: string, flags: NewFlags) => {
      await (await import('./new.js')).create(name, flags);
    });

  withOverrides(program.command('check'))
    .description('report every mistake in scenes, and render nothing')
    .argument('<scene...>')
    .action(async (paths: string[], _, command: Command) => {
      const { check } = await import('./inspect.js');
      exitWith(await check(paths, command.optsWithGlobals<Overrides>()));
    });

  withOverrides(withMoment(program.command('info')))
    .description("print a scene's length, and its values at a time, as JSON")
    .argument('<scene>')
    .action(async (path: string, _, command: Command) => {
      await (await import('./inspect.js')).info(path, command.optsWithGlobals<InfoFlags>());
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
      const { printOrbit } = await import('./point-commands.js');
      printOrbit(point, path, command.optsWithGlobals<OrbitFlags>());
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
      (await import('./point-commands.js')).locate(point, flags);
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
      exitWith(await (await import('./preview.js')).preview(path, flags));
    });

  program
    .command('diff')
    .description('compare scenes with their approved versions, and write a report')
    .argument('[scene...]', 'scenes, or folders of them (default: scenes)')
    .option('--backend <name>', 'cpu (default), gpu, or one that "render doctor" lists')
    .option('--tolerance <value>', "exact, grain or a share such as 0.5%, in place of the scene's")
    .option(
      '--markdown <file>',
      'also write a summary for a pull request, with its pictures beside it',
    )
    .option(...THREADS, wholeNumber)
    .option('--json', 'print the result as JSON')
    .option(...QUIET)
    .action(async (paths: string[], _, command: Command) => {
      const { diff } = await import('./review-commands.js');
      exitWith(await diff(paths, command.optsWithGlobals<DiffFlags>()));
    });

  program
    .command('approve')
    .description('accept the frames that diff last showed')
    .argument('[scene...]', 'scenes, or folders of them (default: those of the last diff)')
    .action(async (paths: string[]) => {
      await (await import('./review-commands.js')).approve(paths);
    });

  program
    .command('clean')
    .description(
      'remove the work that renders saved in renders/.cache, and what killed renders left',
    )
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
    .allowExcessArguments()
    .action(async (_, command: Command) => {
      if (command.args.length > 0)
        command.error(
          'error: a worker takes no arguments. Write: render worker --farm redis://HOST',
        );
      exitWith(await (await import('./worker.js')).worker(command.optsWithGlobals<WorkerFlags>()));
    });

  program
    .command('doctor')
    .description('say which back ends and which ffmpeg work here')
    .option(
      '--bench',
      "time each back end on three short scenes, and compare its pictures with the CPU's",
    )
    .option('--json', 'print the report as JSON')
    .option(...FFMPEG)
    .action(async (_, command: Command) => {
      exitWith(
        await (
          await import('./doctor.js')
        ).doctor(command.optsWithGlobals<DoctorFlags>(), command.parent!.version()),
      );
    });
}
