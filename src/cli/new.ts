import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { basename, dirname } from 'node:path';
import { RENDERED_WITH, withoutPreface } from '../output/metadata/portable.js';
import { isOutputName } from '../output/open.js';
import { LIMITS } from '../scene/limits.js';
import { isLocationFile } from '../scene/location/file.js';
import { findName, unknownName } from '../scene/spelling.js';
import { UsageError } from '../scene/usage-error.js';
import { recovered } from './recovered.js';
import { zoomTo } from './zoom-to.js';

const EXAMPLES = new URL('../../scenes/', import.meta.url);
const SCHEMA = new URL('../../schemas/scene.schema.json', import.meta.url);
const EXTENSION = /\.ya?ml$/i;

const STARTER = `# A zoom into the Mandelbrot set. Every key is optional.
size: 1280x720 # or 1080p, 4k
fps: 30

mode: escape # or buddhabrot, nebulabrot, flame, which plot where orbits go
map: mandelbrot # or burning-ship, tricorn, lambda, or a formula such as z^3 - z + c
power: 2
# julia: -0.8 + 0.156i # draws this point's Julia set

view:
  center: -0.743643887037158705 + 0.131825904205311970i # every digit is kept

color:
  # palette: inferno # a name, a list such as [navy, white, gold], or a palette file
  cycle: 1 # how fast the palette repeats
  shade: 0 # relief lighting, up to 1

# Any value of the picture can move. Without keyframes, the scene is a still.
keyframes:
  - at: 0s
    view: { zoom: 1 }
  - at: 6s
    view: { zoom: 1e4, rotate: 45 }
    ease: in-out # or linear, in, out, hold, smooth
`;

/** A scene's text, the options to render it with, and what the user should know of it. */
interface Start {
  readonly text: string;
  readonly flags?: string;
  readonly notes?: readonly string[];
}

/** Writes a scene to start from. An existing file is never replaced. */
export function create(name: string, { from }: { from?: string }): void {
  if (/(^|[/\\])\s*$/.test(name)) throw new UsageError('the scene needs a name: render new demo');
  const path = EXTENSION.test(name) ? name : `${name}.yaml`;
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
  for (const note of notes) console.error(`note: ${note}`);
  console.error(`Wrote ${path}. To see it: render ${/\s/.test(path) ? `"${path}"` : path}${flags}`);
}

function startFrom(from: string | undefined, folder: string): Start {
  if (from === undefined) return { text: STARTER };
  if (isOutputName(from)) return recovered(from, folder);
  return { text: isLocationFile(from) ? zoomTo(from) : example(from) };
}

function example(written: string): string {
  const files = readdirSync(EXAMPLES).filter((file) => EXTENSION.test(file));
  const names = files.map((file) => file.replace(EXTENSION, ''));
  const name = findName(basename(written).replace(EXTENSION, ''), names);
  if (name === undefined) throw new UsageError(unknownName('example', written, names));
  const text = readFileSync(new URL(files[names.indexOf(name)]!, EXAMPLES), 'utf8');
  return withoutPreface(text);
}
