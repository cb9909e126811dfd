import { availableParallelism } from 'node:os';
import { findFfmpeg } from '../output/find-ffmpeg.js';
import type { BackendReport } from '../pipeline/backends/choice.js';
import { probeBackends } from '../pipeline/backends/probe.js';
import { EXIT } from './exit-codes.js';

export interface DoctorFlags {
  readonly ffmpeg?: string;
}

async function probeFfmpeg(chosen: string | undefined): Promise<BackendReport> {
  try {
    const { path, version, source } = await findFfmpeg(chosen, console.error);
    return { name: 'ffmpeg', works: true, detail: `${version}, from ${source}: ${path}` };
  } catch (error) {
    return { name: 'ffmpeg', works: false, detail: (error as Error).message };
  }
}

/** Fails only if no video can be made here. */
export async function doctor(flags: DoctorFlags): Promise<number> {
  const [backends, ffmpeg] = await Promise.all([probeBackends(), probeFfmpeg(flags.ffmpeg)]);
  const machine = `${process.platform} ${process.arch}, ${availableParallelism()} cores`;
  const node = { name: 'node', works: true, detail: `${process.versions.node} on ${machine}` };
  for (const { name, works, detail } of [node, ...backends, ffmpeg]) {
    console.log(`${name.padEnd(8)}${(works ? 'yes' : 'no').padEnd(5)}${detail}`);
  }
  return ffmpeg.works && backends.some(({ works }) => works) ? EXIT.done : EXIT.failed;
}
