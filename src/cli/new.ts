import { constants, copyFileSync, existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { RENDERED_WITH } from '../output/metadata/portable.js';
import { isOutputName } from '../output/open.js';
import { LIMITS } from '../scene/limits.js';
import { isLocationFile } from '../scene/location/file.js';
import { UsageError } from '../scene/messages/usage-error.js';
import { printNote } from './notes.js';
import { schemaHint } from './schema-hint.js';
import { example, SCENE_EXTENSION } from './starts/example.js';
import { recovered } from './starts/recovered.js';
import type { Start } from './starts/start.js';
import { STARTER } from './starts/starter.js';
import { zoomTo } from './starts/zoom-to.js';

export interface NewFlags {
  readonly from?: string;
  readonly dive?: string;
  readonly endless?: boolean;
  readonly seed?: number;
}

const unwritable = (path: string, cause: string): UsageError =>
  new UsageError(`cannot write ${path}: ${cause}. Choose another name.`);

/** Writes a scene to start from. An existing file is never replaced. */
export async function create(name: string, asked: NewFlags): Promise<void> {
  if (/(^|[/\\])\s*$/.test(name)) throw new UsageError('the scene needs a name: render new demo');
  const path = SCENE_EXTENSION.test(name) ? name : `${name}.yaml`;
  // A search may take a while, and must not be in vain.
  if (existsSync(path)) throw unwritable(path, 'it already exists');
  const { text, flags = '', notes = [], files = [] } = await startFrom(asked, dirname(path));
  const hint = schemaHint(dirname(path));
  const prefaced = `${hint}${flags && `${RENDERED_WITH}${flags}\n`}${text}`;
  try {
    mkdirSync(dirname(path), { recursive: true });
    const fits = Buffer.byteLength(prefaced) <= LIMITS.sceneBytes;
    writeFileSync(path, fits ? prefaced : text, { flag: 'wx' });
    for (const file of files) {
      const copy = join(dirname(path), basename(file));
      if (!existsSync(copy)) copyFileSync(file, copy, constants.COPYFILE_EXCL);
    }
  } catch (error) {
    const { code, syscall, message } = error as NodeJS.ErrnoException;
    throw unwritable(path, code === 'EEXIST' && syscall === 'open' ? 'it already exists' : message);
  }
  for (const note of notes) printNote(note);
  console.error(`Wrote ${path}. To see it: render ${/\s/.test(path) ? `"${path}"` : path}${flags}`);
}

async function startFrom({ from, dive, endless, seed }: NewFlags, folder: string): Promise<Start> {
  if (dive !== undefined) return (await import('./starts/found.js')).diveTo(dive, seed);
  if (endless) return (await import('./starts/found.js')).endless(seed);
  if (seed !== undefined)
    throw new UsageError('--seed picks a place for --dive or --endless. Add one of those.');
  if (from === undefined) return { text: STARTER };
  if (isOutputName(from)) return recovered(from, folder);
  return isLocationFile(from) ? zoomTo(from) : example(from);
}
