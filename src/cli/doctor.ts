/** `render doctor`, which says what works on this machine. */
import { availableParallelism, cpus } from 'node:os';
import { firstLine } from '../kernel/backends/gpu/device.js';
import { findGmp } from '../kernel/backends/native/gmp.js';
import { findFfmpeg } from '../node/ffmpeg.js';
import type { BackendReport } from '../pipeline/backends/choice.js';
import { probeBackends } from '../pipeline/backends/probe.js';
import { threadCount } from '../pipeline/open-runner.js';
import type { BackendChoice } from '../runners/choice.js';
import { EXIT } from './options.js';

export interface DoctorFlags {
  readonly ffmpeg?: string;
  readonly bench?: boolean;
  readonly json?: boolean;
  readonly threads?: number;
}

async function probeFfmpeg(chosen: string | undefined): Promise<BackendReport> {
  try {
    const { path, version, source } = await findFfmpeg(chosen, console.error);
    return { name: 'ffmpeg', works: true, detail: `${version}, from ${source}: ${path}` };
  } catch (error) {
    return { name: 'ffmpeg', works: false, detail: (error as Error).message };
  }
}

function probeGmp(): BackendReport {
  const gmp = findGmp();
  if (!('missing' in gmp))
    return { name: 'gmp', works: true, detail: `${gmp.version}, for deep reference orbits` };
  const cure =
    'With GMP (libgmp10, or brew install gmp) and a C compiler, long reference orbits are several times as quick. The pictures are the same.';
  return { name: 'gmp', works: false, detail: `${gmp.missing}. ${cure}` };
}

/** A back end on one scene. One that is stopped for taking too long has `overSeconds`, and one that fails has only its `error`. */
type Measured =
  (({ seconds: number } | { overSeconds: number }) & { levels: number }) | { error: string };

/** Measures each back end on each scene, and prints each row as it is measured. */
async function bench(
  backends: readonly BackendReport[],
  threads: number,
  print: (line: string) => void,
): Promise<Record<string, Record<string, Measured>>> {
  const { levelsOff, MOST_SECONDS, secondsOf, SPEED_SCENES } =
    await import('../pipeline/backends/speed.js');
  async function measure(...run: Parameters<typeof secondsOf>): Promise<Measured> {
    const seconds = await secondsOf(...run);
    const time = seconds < Infinity ? { seconds } : { overSeconds: MOST_SECONDS };
    return { ...time, levels: await levelsOff(...run) };
  }
  const cellOf = (measured: Measured): string =>
    'error' in measured
      ? 'failed'
      : `${'seconds' in measured ? measured.seconds.toFixed(2) : `over ${measured.overSeconds}`} (${measured.levels.toFixed(2)})`;
  const printRow = (name: string, cells: readonly string[]): void =>
    print(name.padEnd(8) + cells.map((cell) => cell.padStart(18)).join(''));

  print(
    `\nSeconds on ${threads} threads of ${processorName()} (and levels of 255 off the CPU's picture):`,
  );
  printRow('', Object.keys(SPEED_SCENES));
  const table: Record<string, Record<string, Measured>> = {};
  for (const { name } of backends.filter(({ works }) => works)) {
    const row: Record<string, Measured> = (table[name] = {});
    for (const [title, scene] of Object.entries(SPEED_SCENES))
      row[title] = await measure(scene, name as BackendChoice, threads).catch((error: unknown) => ({
        error: firstLine(error),
      }));
    printRow(name, Object.values(row).map(cellOf));
    for (const measured of Object.values(row))
      if ('error' in measured) print(`  ${measured.error}`);
  }
  return table;
}

const processorName = (): string => cpus()[0]?.model ?? 'this processor';

/** Fails only if no video can be made here. */
export async function doctor(flags: DoctorFlags, version?: string): Promise<number> {
  const [backends, ffmpeg] = await Promise.all([probeBackends(), probeFfmpeg(flags.ffmpeg)]);
  const machine = `${process.platform} ${process.arch}, ${availableParallelism()} cores`;
  const node = { name: 'node', works: true, detail: `${process.versions.node} on ${machine}` };
  const checks = [node, ...backends, probeGmp(), ffmpeg];
  const print = flags.json ? () => undefined : console.log;
  for (const { name, works, detail } of checks)
    print(`${name.padEnd(8)}${(works ? 'yes' : 'no').padEnd(5)}${detail}`);
  const threads = threadCount(flags);
  // The timing can take minutes, so its rows are shown as they come, also with --json.
  const measured = flags.bench
    ? await bench(backends, threads, flags.json ? console.error : print)
    : undefined;
  if (flags.json)
    console.log(
      JSON.stringify({ version, processor: processorName(), threads, checks, bench: measured }),
    );
  return ffmpeg.works && backends.some(({ works }) => works) ? EXIT.done : EXIT.failed;
}
