/** Finds an ffmpeg that can do a job, and spells its options. */
import { execFile } from 'node:child_process';
import { createRequire } from 'node:module';
import { basename, delimiter, join } from 'node:path';
import { promisify } from 'node:util';
import { UsageError } from '../messages/mistakes.js';
import { fileFault } from './file-fault.js';

export interface Ffmpeg {
  readonly path: string;
  readonly version: string;
  /** How it was found. */
  readonly source: string;
}

const require = createRequire(import.meta.url);
const ANSWER_MILLISECONDS = 20_000;

/** In order of preference. A package may be missing, or name a program that it never fetched. */
const SOURCES: Readonly<Record<string, () => string | null | undefined>> = {
  FFMPEG_PATH: () => process.env.FFMPEG_PATH,
  'ffmpeg-static': () => require('ffmpeg-static') as string | null,
  PATH: () => 'ffmpeg',
  '@ffmpeg-installer/ffmpeg': () => (require('@ffmpeg-installer/ffmpeg') as { path: string }).path,
};

/** Where an ffmpeg that the user named may be. A bare name is looked for on the PATH. */
export function ffmpegPaths(chosen: string | undefined): string[] {
  const { FFMPEG_PATH, PATH = '' } = process.env;
  return [chosen, FFMPEG_PATH, 'ffmpeg'].flatMap((name) => {
    if (!name) return [];
    if (basename(name) !== name) return name;
    return PATH.split(delimiter).map((folder) => join(folder, name));
  });
}

async function probe(
  source: string,
  locate: () => string | null | undefined,
): Promise<Ffmpeg | undefined> {
  try {
    const path = locate();
    if (!path) return undefined;
    const options = { timeout: ANSWER_MILLISECONDS, windowsHide: true };
    const { stdout } = await promisify(execFile)(path, ['-version'], options);
    const version = /^ffmpeg version (\S+)/m.exec(stdout)?.[1];
    return version === undefined ? undefined : { path, version, source };
  } catch {
    return undefined;
  }
}

type Note = (message: string) => void;

/** The ffmpeg that was asked for, or else each that runs. */
async function* candidates(chosen: string | undefined, note: Note): AsyncGenerator<Ffmpeg> {
  if (chosen !== undefined) {
    const found = await probe('--ffmpeg', () => chosen);
    if (!found) {
      throw new UsageError(
        `${chosen} is not an ffmpeg that runs. Give the program's path, or drop the option.`,
      );
    }
    yield found;
    return;
  }
  const paths = new Set<string>();
  for (const [source, locate] of Object.entries(SOURCES)) {
    const found = await probe(source, locate);
    if (found && !paths.has(found.path)) {
      paths.add(found.path);
      yield found;
    }
    const named = process.env.FFMPEG_PATH;
    if (!found && source === 'FFMPEG_PATH' && named) {
      note(`FFMPEG_PATH names ${named}, which is not an ffmpeg that runs; looking for another`);
    }
  }
}

/** Every ffmpeg failed its trial. The message includes the error from each. */
export class UnableFfmpeg extends Error {}

/** The ffmpeg that was asked for, or else the first that runs, and for which `trial` resolves. */
export async function findFfmpeg(
  chosen: string | undefined,
  note: Note,
  trial?: (ffmpeg: Ffmpeg) => Promise<void>,
): Promise<Ffmpeg> {
  const failures: { source: string; message: string }[] = [];
  for await (const ffmpeg of candidates(chosen, note)) {
    const { source, version } = ffmpeg;
    try {
      await trial?.(ffmpeg);
    } catch (error) {
      // Another ffmpeg would find the disk just as full.
      if (error instanceof UsageError || fileFault(error)) throw error;
      failures.push({
        source,
        message: `${(error as Error).message}\n  (${version}, from ${source})`,
      });
      continue;
    }
    if (failures.length > 0) {
      const unable = failures.map((failure) => failure.source).join(' and ');
      note(`using the ffmpeg from ${source}: that from ${unable} cannot write this output`);
    }
    return ffmpeg;
  }
  if (failures.length > 0)
    throw new UnableFfmpeg(failures.map(({ message }) => message).join('\n'));
  throw new Error('videos need ffmpeg, and none was found. Install it, or name it in FFMPEG_PATH.');
}

/** ffmpeg options from their names and values. Those without a value are left out. */
export function flags(values: Readonly<Record<string, string | number | undefined>>): string[] {
  return Object.entries(values).flatMap(([name, value]) =>
    value === undefined ? [] : [`-${name}`, String(value)],
  );
}
