import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { RENDERED_WITH } from '../output/metadata/portable.js';
import { isOutputName } from '../output/open.js';
import { LIMITS } from '../scene/limits.js';
import { isLocationFile } from '../scene/location/file.js';
import { UsageError } from '../scene/messages/usage-error.js';
import { printNote } from './notes.js';
import { example, SCENE_EXTENSION } from './starts/example.js';
import { recovered } from './starts/recovered.js';
import type { Start } from './starts/start.js';
import { STARTER } from './starts/starter.js';
import { zoomTo } from './starts/zoom-to.js';

const SCHEMA = new URL('../../schemas/scene.schema.json', import.meta.url);

/** Writes a scene to start from. An existing file is never replaced. */
export function create(name: string, { from }: { from?: string }): void {
  if (/(^|[/\\])\s*$/.test(name)) throw new UsageError('the scene needs a name: render new demo');
  const path = SCENE_EXTENSION.test(name) ? name : `${name}.yaml`;
  const { text, flags = '', notes = [] } = startFrom(from, dirname(path));
  // An absolute address keeps the editor's hints working when the scene is moved.
  const hint = `# yaml-language-server: $schema=${SCHEMA.href}\n`;
  const prefaced = `${hint}${flags && `${RENDERED_WITH}${flags}\n`}${text}`;
  try {
    mkdirSync(dirname(path), { recursive: true });
    const fits = Buffer.byteLength(prefaced) <= LIMITS.sceneBytes;
    writeFileSync(path, fits ? prefaced : text, { flag: 'wx' });
  } catch (error) {
    const { code, syscall, message } = error as NodeJS.ErrnoException;
    const cause = code === 'EEXIST' && syscall === 'open' ? 'it already exists' : message;
    throw new UsageError(`cannot write ${path}: ${cause}. Choose another name.`);
  }
  for (const note of notes) printNote(note);
  console.error(`Wrote ${path}. To see it: render ${/\s/.test(path) ? `"${path}"` : path}${flags}`);
}

function startFrom(from: string | undefined, folder: string): Start {
  if (from === undefined) return { text: STARTER };
  if (isOutputName(from)) return recovered(from, folder);
  return isLocationFile(from) ? zoomTo(from) : { text: example(from) };
}
