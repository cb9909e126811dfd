/** `render new`, which writes a scene to start from. */
import { existsSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { LIMITS } from '../keys/limits.js';
import { parseSeconds } from '../keys/numbers.js';
import { UsageError } from '../messages/mistakes.js';
import { formatSeconds } from '../messages/wording.js';
import { attempt, cannotWrite } from '../node/file-fault.js';
import { RENDERED_WITH } from '../output/metadata/portable.js';
import { isOutputName } from '../output/open.js';
import { makeFolder } from '../output/paths.js';
import { isLocationFile } from '../scene/location/file.js';
import { example, recovered, SCENE_EXTENSION, zoomTo } from './starts/from.js';
import { STARTER, type StartingScene } from './starts/starter.js';
import { printNote } from './terminal.js';

const PACKAGE = 'orbitreel';
const SCHEMA = 'schemas/scene.schema.json';

interface Manifest {
  readonly name?: unknown;
  readonly dependencies?: object;
  readonly devDependencies?: object;
  readonly optionalDependencies?: object;
}

const manifestIn = (folder: string): Manifest =>
  attempt(() => JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8')) as Manifest) ?? {};

/**
 * The comment that points an editor at the schema, for a scene in `folder`, or ''. The path must work for
 * everyone who has the scene's project, so that project must be a clone of this package or depend on it.
 */
function schemaHint(folder: string): string {
  let isDependency = false;
  for (let here = resolve(folder), up = ''; ; here = dirname(here), up += '../') {
    const { name, dependencies, devDependencies, optionalDependencies } = manifestIn(here);
    // A workspace's dependencies may be installed in a folder above it.
    isDependency ||= PACKAGE in { ...dependencies, ...devDependencies, ...optionalDependencies };
    const path = name === PACKAGE ? SCHEMA : isDependency && `node_modules/${PACKAGE}/${SCHEMA}`;
    if (path && existsSync(join(here, path)))
      return `# yaml-language-server: $schema=${up || './'}${path}\n`;
    if (existsSync(join(here, '.git')) || dirname(here) === here) return '';
  }
}

export interface NewFlags {
  readonly from?: string;
  readonly dive?: string;
  readonly endless?: boolean;
  readonly seed?: number;
  readonly duration?: string;
}

const taken = (path: string): UsageError =>
  new UsageError(`cannot write ${path}: it already exists. Choose another name.`);

/** Writes new files, and if one fails leaves none of them. */
function writeAll(files: ReadonlyMap<string, string | Buffer>): void {
  const written: string[] = [];
  for (const [path, data] of files) {
    try {
      makeFolder(dirname(path));
      writeFileSync(path, data, { flag: 'wx' });
      written.push(path);
    } catch (error) {
      const { code, syscall } = error as NodeJS.ErrnoException;
      // A failed write or close means that the file was created here, so it is removed too.
      if (syscall === 'write' || syscall === 'close') written.push(path);
      for (const file of written) rmSync(file, { force: true });
      if (code === 'EEXIST' && syscall === 'open') throw taken(path);
      throw new UsageError(cannotWrite(path, error));
    }
  }
}

/** Writes a scene to start from. An existing file is never replaced. */
export async function create(name: string, asked: NewFlags): Promise<void> {
  if (/(^|[/\\])\s*$/.test(name)) throw new UsageError('the scene needs a name: render new demo');
  const path = SCENE_EXTENSION.test(name) ? name : `${name}.yaml`;
  // Checked first, since the search for a place may take a while.
  if (existsSync(path)) throw taken(path);
  const { text, flags = '', notes = [], files = [] } = await startFrom(asked, dirname(path));
  const hint = schemaHint(dirname(path));
  const prefaced = `${hint}${flags && `${RENDERED_WITH}${flags}\n`}${text}`;
  const fits = Buffer.byteLength(prefaced) <= LIMITS.sceneBytes;
  const contents = new Map<string, string | Buffer>([[path, fits ? prefaced : text]]);
  for (const file of files) {
    const copy = join(dirname(path), basename(file));
    if (!existsSync(copy)) contents.set(copy, readFileSync(file));
  }
  writeAll(contents);
  for (const note of notes) printNote(note);
  console.error(`Wrote ${path}. To see it: render ${/\s/.test(path) ? `"${path}"` : path}${flags}`);
}

/** New scenes have this frame rate. */
const FPS = { numerator: 30, denominator: 1 };
const SECONDS = { least: 1, most: LIMITS.frames / FPS.numerator };

function secondsIn(text: string): number {
  const seconds = attempt(() => parseSeconds(text, FPS)) ?? NaN;
  if (seconds >= SECONDS.least && seconds <= SECONDS.most) return seconds;
  throw new UsageError(
    `--duration takes a time from ${SECONDS.least}s to ${formatSeconds(SECONDS.most)}, such as 90s or 2:30.`,
  );
}

async function startFrom(flags: NewFlags, folder: string): Promise<StartingScene> {
  const { from, dive, endless, seed } = flags;
  const duration = flags.duration === undefined ? undefined : secondsIn(flags.duration);
  if (dive !== undefined)
    return (await import('./starts/found.js')).diveTo(dive, { seed, duration });
  if (endless) return (await import('./starts/found.js')).endless({ seed, duration });
  if (seed !== undefined)
    throw new UsageError('--seed picks a place for --dive or --endless. Add one of those.');
  const isLocation = from !== undefined && !isOutputName(from) && isLocationFile(from);
  if (isLocation) return zoomTo(from, duration);
  if (duration !== undefined)
    throw new UsageError(
      '--duration sets the length of a zoom from --dive, --endless or a location file. Add one of those.',
    );
  if (from === undefined) return { text: STARTER };
  return isOutputName(from) ? recovered(from, folder) : example(from);
}
