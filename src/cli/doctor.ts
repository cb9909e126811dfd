/** `render doctor`, which says what works on this machine. */
import { availableParallelism, cpus } from 'node:os';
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

/** Prints each row as it is measured. */
async function printSpeeds(backends: readonly BackendReport[], flags: DoctorFlags): Promise<void> {
  const { MOST_SECONDS, secondsOf, SPEED_SCENES } = await import('../pipeline/backends/speed.js');
  const threads = threadCount(flags);
  const line = (cells: readonly string[]): string =>
    cells.map((cell, n) => (n === 0 ? cell.padEnd(8) : cell.padStart(12))).join('');
  console.log(`\nSeconds on ${threads} threads of ${cpus()[0]?.model ?? 'this processor'}:`);
  console.log(line(['', ...Object.keys(SPEED_SCENES)]));
  for (const { name } of backends.filter(({ works }) => works)) {
    const cells = [name];
    for (const scene of Object.values(SPEED_SCENES)) {
      const seconds = await secondsOf(scene, name as BackendChoice, threads);
      cells.push(seconds < Infinity ? seconds.toFixed(2) : `over ${MOST_SECONDS}`);
    }
    console.log(line(cells));
  }
}

/** Fails only if no video can be made here. */
export async function doctor(flags: DoctorFlags): Promise<number> {
  const [backends, ffmpeg] = await Promise.all([probeBackends(), probeFfmpeg(flags.ffmpeg)]);
  const machine = `${process.platform} ${process.arch}, ${availableParallelism()} cores`;
  const node = { name: 'node', works: true, detail: `${process.versions.node} on ${machine}` };
  for (const { name, works, detail } of [node, ...backends, probeGmp(), ffmpeg]) {
    console.log(`${name.padEnd(8)}${(works ? 'yes' : 'no').padEnd(5)}${detail}`);
  }
  if (flags.bench) await printSpeeds(backends, flags);
  return ffmpeg.works && backends.some(({ works }) => works) ? EXIT.done : EXIT.failed;
}
